# A channel filter at 1.9 GHz, with its order chosen from the rejection.
name: l-band-1.9
filter:
  type: bandpass
  centre: 1.9 GHz
  bandwidth: 10 MHz
  return_loss: 20 dB
  rejection:
    - {offset: 20 MHz, at_least: 25 dB}
resonator:
  material: (Zr,Sn)TiO4
substrate:
  laminate: RO4003C
  thickness: 60 mil
