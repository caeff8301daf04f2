# A cellular band that is 2.8 % wide, with a clean stopband to 4.5 GHz. Everything else is chosen.
name: mask-3500
filter:
  pass:
    - {from: 3500 MHz, to: 3600 MHz, loss: 1 dB, return_loss: 15 dB}
  stop:
    - {from: 3000 MHz, to: 3400 MHz, at_least: 35 dB}
    - {from: 3700 MHz, to: 4500 MHz, at_least: 35 dB}
