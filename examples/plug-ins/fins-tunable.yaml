# For examples/fins.rs.
name: fins-tunable
filter: {type: bandpass, centre: 3.5 GHz, bandwidth: 24 MHz, order: 2, topology: fins}
tuning: {range: 15 MHz}
