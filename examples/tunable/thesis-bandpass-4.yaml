# The four-pole bandpass of Virdee's thesis, with its diode and the range that it measured.
name: thesis-bandpass-4
filter:
  type: bandpass
  centre: 3.26 GHz
  bandwidth: 18 MHz
  ripple: 0.01 dB
  order: 4
tuning:
  range: 24 MHz
  varactor: SMV1400
