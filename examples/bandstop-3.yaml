# The three-pole bandstop of Virdee's thesis, section 6.2.1, as Type 1.
# The puck is left free, since the thesis's resonates above this band.
name: bandstop-3
filter:
  type: bandstop
  response: chebyshev
  centre: 3.22 GHz
  bandwidth: 20 MHz
  ripple: 0.5 dB
  order: 3
  sides: alternate
resonator:
  permittivity: 36
  qf: 40000 GHz
substrate:
  permittivity: 2.17
  thickness: 0.794 mm
  loss_tangent: 0.0009
