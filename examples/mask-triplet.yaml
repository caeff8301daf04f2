# A receiver's band, just under a strong transmitter. One zero gives the steep side.
name: mask-triplet
filter:
  pass:
    - {from: 2570 MHz, to: 2585 MHz, loss: 1.2 dB, return_loss: 15 dB}
  stop:
    - {from: 2400 MHz, to: 2530 MHz, at_least: 25 dB}
    - {from: 2597 MHz, to: 2690 MHz, at_least: 28 dB}
