# The four-pole bandstop of Virdee's thesis, with its diode and the range that it measured.
name: thesis-bandstop-4
filter:
  type: bandstop
  centre: 3.3 GHz
  bandwidth: 50 MHz
  ripple: 0.5 dB
  order: 4
tuning:
  range: 58 MHz
  varactor: SMV1400
