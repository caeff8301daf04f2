# The line is wider than the jack's bore.
name: thick-board
filter: {type: bandstop, response: butterworth, centre: 1.9 GHz, bandwidth: 10 MHz, order: 1}
substrate: {laminate: RT/duroid 5880, thickness: 1.575 mm}
