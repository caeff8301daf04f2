filter:
  pass: {from: 4400 MHz, to: 4900 MHz, loss: 1 dB}
  stop: {from: 4200 MHz, to: 4380 MHz, at_least: 60 dB}
