# The three-pole bandpass of Virdee's thesis, with its diode and the range that it measured.
name: thesis-bandpass-3
filter:
  type: bandpass
  centre: 3.26 GHz
  bandwidth: 14 MHz
  ripple: 0.01 dB
  order: 3
tuning:
  range: 38.8 MHz
  varactor: SMV1400
