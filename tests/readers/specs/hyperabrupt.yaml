# A grading exponent that SPICE's own diode refuses, in the Norton form and at 75 ohm.
name: hyperabrupt
filter: {type: bandpass, centre: 4 GHz, bandwidth: 30 MHz, order: 4, lumped_form: norton, impedance: 75 ohm}
tuning: {tuner: loop, varactor: SMV1231, bias: [1 V, 12 V], range: 10 MHz, steps: 3}
