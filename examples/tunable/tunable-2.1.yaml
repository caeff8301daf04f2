# A range of 2.2 %, with the diode and the tuner left to the tool.
name: tunable-2.1
filter:
  type: bandpass
  centre: 2.1 GHz
  bandwidth: 17 MHz
  order: 2
tuning:
  range: 46.2 MHz
