name: separate-supplies
filter: {type: bandpass, centre: 5.2 GHz, bandwidth: 30 MHz, ripple: 0.05 dB, order: 3}
tuning: {range: 45 MHz, supply: separate}
adjusters: screws
