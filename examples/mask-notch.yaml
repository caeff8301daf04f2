# A stop between two passes: one interferer is taken out of a wide receiver.
name: mask-notch
filter:
  pass:
    - {from: 3100 MHz, to: 3275 MHz, loss: 1 dB, return_loss: 12 dB}
    - {from: 3325 MHz, to: 3450 MHz, loss: 1 dB, return_loss: 12 dB}
  stop:
    - {from: 3297 MHz, to: 3303 MHz, at_least: 25 dB}
