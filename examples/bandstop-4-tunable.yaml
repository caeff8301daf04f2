# The tunable four-pole bandstop of Virdee's thesis, section 6.3.
# The puck is left free, since the thesis's resonates above this band.
name: bandstop-4-tunable
filter:
  type: bandstop
  response: chebyshev
  centre: 3.3 GHz
  bandwidth: 50 MHz
  ripple: 0.5 dB
  order: 4
  sides: same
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
  range: 20 MHz
