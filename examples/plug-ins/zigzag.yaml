# Uses the realisation of examples/zigzag.rs, so only that program builds it.
name: zigzag
filter: {type: bandpass, topology: zigzag, centre: 3.3 GHz, bandwidth: 16 MHz, ripple: 0.05 dB, order: 3}
