# The tunable BPF-1 of Virdee's thesis, section 5.5.
# The puck is left free, since the thesis's resonates above this band.
name: bandpass-2-tunable
filter:
  type: bandpass
  response: chebyshev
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
  tuner: loop
  varactor: SMV1405
  bias: [0 V, 30 V]
  range: 15 MHz
