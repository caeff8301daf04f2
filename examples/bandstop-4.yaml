# The four-pole bandstop of Virdee's thesis, section 6.2.1, as Type 2.
# The puck is left free, since the thesis's resonates above this band.
name: bandstop-4
filter:
  type: bandstop
  response: chebyshev
  centre: 3.22 GHz
  bandwidth: 25 MHz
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
