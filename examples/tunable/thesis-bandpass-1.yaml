# The range of the single puck in Table 4.10 of Virdee's thesis, with its diode.
name: thesis-bandpass-1
filter:
  type: bandpass
  centre: 3.3 GHz
  bandwidth: 30 MHz
  order: 1
tuning:
  range: 64 MHz
  varactor: SMV1400
