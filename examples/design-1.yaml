# Design 1 of Virdee's thesis, section 5.3.1.
# The puck is left free, since the thesis's resonates above this band.
name: design-1
filter:
  type: bandpass
  response: butterworth
  centre: 3.27 GHz
  bandwidth: 30 MHz
  order: 3
  lumped_form: norton
resonator:
  permittivity: 36
  qf: 40000 GHz
substrate:
  permittivity: 2.17
  thickness: 0.794 mm
  loss_tangent: 0.0009
