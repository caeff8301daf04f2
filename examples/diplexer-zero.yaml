# A diplexer whose lower channel must also stop a neighbour just below it, and so gets a zero.
name: diplexer-zero
filter:
  channels:
    - pass: {from: 3610 MHz, to: 3630 MHz, loss: 2 dB, return_loss: 13 dB}
      stop:
        - {from: 3540 MHz, to: 3596 MHz, at_least: 24 dB}
        - {from: 3710 MHz, to: 3730 MHz, at_least: 25 dB}
    - pass: {from: 3710 MHz, to: 3730 MHz, loss: 2 dB, return_loss: 13 dB}
      stop: {from: 3610 MHz, to: 3630 MHz, at_least: 25 dB}
