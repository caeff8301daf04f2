# Five poles, 4 % wide, in the satellite downlink band.
name: wide-12
filter: {type: bandpass, centre: 12 GHz, bandwidth: 480 MHz, order: 5}
