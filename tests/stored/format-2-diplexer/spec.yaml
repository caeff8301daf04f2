# A radio that sends and receives through one antenna, at the two ends of the 5.8 GHz band.
name: diplexer
filter:
  channels:
    - pass: {from: 5730 MHz, to: 5760 MHz, loss: 1.6 dB, return_loss: 14 dB}
      stop: {from: 5840 MHz, to: 5870 MHz, at_least: 35 dB}
    - pass: {from: 5840 MHz, to: 5870 MHz, loss: 1.6 dB, return_loss: 14 dB}
      stop: {from: 5730 MHz, to: 5760 MHz, at_least: 35 dB}
