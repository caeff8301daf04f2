# A 40 MHz channel in the 5.8 GHz ISM band, with the board's thickness left to its default.
name: c-band-5.8
filter:
  type: bandpass
  centre: 5.8 GHz
  bandwidth: 40 MHz
  return_loss: 18 dB
  order: 4
  rejection:
    - {offset: 60 MHz, at_least: 35 dB}
resonator:
  material: Ba(Zn,Ta)O3
substrate:
  laminate: RO3003
