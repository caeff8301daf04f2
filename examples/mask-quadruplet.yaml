# One carrier of 20 MHz, with both skirts so steep that a zero on each side saves a puck.
name: mask-quadruplet
filter:
  pass:
    - {from: 3610 MHz, to: 3630 MHz, loss: 2 dB, return_loss: 15 dB}
  stop:
    - {from: 3500 MHz, to: 3598 MHz, at_least: 30 dB}
    - {from: 3642 MHz, to: 3750 MHz, at_least: 30 dB}
