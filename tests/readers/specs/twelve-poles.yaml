name: twelve-poles
filter: {type: bandpass, response: chebyshev, ripple: 0.1 dB, centre: 1.9 GHz, bandwidth: 12 MHz, order: 12}
