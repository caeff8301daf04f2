# The two-pole bandpass of Virdee's thesis, with its diode and the range that it measured.
name: thesis-bandpass-2
filter:
  type: bandpass
  centre: 3.26 GHz
  bandwidth: 12 MHz
  ripple: 0.01 dB
  order: 2
tuning:
  range: 20 MHz
  varactor: SMV1400
