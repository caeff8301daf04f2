filter:
  pass:
    - {from: 1900 MHz, to: 2000 MHz, loss: 1 dB}
    - {from: 2500 MHz, to: 2600 MHz, loss: 1 dB}
  stop: {from: 2197 MHz, to: 2203 MHz, at_least: 25 dB}
