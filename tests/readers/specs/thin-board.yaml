# The jack's pad is far wider than the line, so it gets a twin.
name: thin-board
filter: {type: bandpass, response: butterworth, centre: 10 GHz, bandwidth: 25 MHz, order: 2}
substrate: {laminate: RO4350B, thickness: 0.254 mm}
connector: SMA-J-P-X-ST-EM1
