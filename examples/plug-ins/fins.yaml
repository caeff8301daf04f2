# For examples/fins.rs.
name: fins
filter: {type: bandpass, centre: 3.5 GHz, bandwidth: 24 MHz, order: 3, topology: fins}
