# The smallest pads, with the diode and the tuner left to the tool.
name: flip-chip
filter: {type: bandpass, centre: 10 GHz, bandwidth: 45 MHz, order: 2}
tuning: {range: 65 MHz, steps: 3}
