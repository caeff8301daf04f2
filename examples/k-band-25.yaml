# Three poles at 25 GHz, where a puck is little over 2 mm across.
name: k-band-25
filter: {type: bandpass, centre: 25 GHz, bandwidth: 250 MHz, order: 3}
