filter:
  pass:
    - {from: 2900 MHz, to: 3000 MHz, loss: 1 dB}
    - {from: 3600 MHz, to: 3700 MHz, loss: 1 dB}
  stop: {from: 3297 MHz, to: 3303 MHz, at_least: 25 dB}
