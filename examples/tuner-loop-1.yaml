# The filter of bandpass-2-tunable, with one diode in each loop.
name: tuner-loop-1
filter:
  type: bandpass
  centre: 3.26 GHz
  bandwidth: 12 MHz
  ripple: 0.01 dB
  order: 2
resonator:
  permittivity: 36
  qf: 40000 GHz
substrate:
  permittivity: 2.17
  thickness: 0.794 mm
  loss_tangent: 0.0009
tuning:
  tuner: loop-1
  varactor: SMV1405
  bias: [0 V, 30 V]
  range: 8 MHz
