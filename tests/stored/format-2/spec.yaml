# At X band only the smallest diodes serve.
name: tunable-10
filter:
  type: bandpass
  centre: 10 GHz
  bandwidth: 45 MHz
  order: 2
tuning:
  range: 65 MHz
