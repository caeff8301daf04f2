filter:
  pass: {from: 2700 MHz, to: 3275 MHz, loss: 1 dB}
  stop: {from: 3297 MHz, to: 3303 MHz, at_least: 25 dB}
