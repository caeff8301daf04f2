# The thesis's own puck, which resonates too high in any small housing. A ceramic disc pulls it down.
name: thesis-puck
filter: {type: bandpass, centre: 3.29 GHz, bandwidth: 20 MHz, order: 3}
resonator: {permittivity: 36, qf: 40000 GHz, diameter: 17.145 mm, height: 7.722 mm}
