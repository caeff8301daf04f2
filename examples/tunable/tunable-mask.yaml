# The mask holds at the centre, and slides with the band.
name: tunable-mask
filter:
  pass:
    - {from: 2592 MHz, to: 2608 MHz, loss: 2.5 dB, return_loss: 12 dB}
  stop:
    - {from: 2400 MHz, to: 2560 MHz, at_least: 25 dB}
    - {from: 2640 MHz, to: 2800 MHz, at_least: 25 dB}
tuning:
  range: 30 MHz
  power: 0 dBm
