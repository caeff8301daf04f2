# In mm and nH. pad is along the part, then across it. body is length, width and greatest height.
- name: SC-79
  aliases: [SOD-523]
  pad: [0.6, 0.7]
  pitch: 1.4
  body: [1.2, 0.8, 0.7]
  inductance: 0.7
  source: &diode {mark: second-hand, text: "Pads from KiCad's library, inductance from Skyworks; the body is nominal"}
- name: SOD-882
  pad: [0.325, 0.65]
  pitch: 0.65
  body: [1.0, 0.6, 0.5]
  inductance: 0.45
  source: *diode
- name: SOD-323
  pad: [0.6, 0.45]
  pitch: 2.1
  body: [1.7, 1.25, 1.1]
  inductance: 1.5
  source: *diode
- name: flip-chip
  pad: [0.27, 0.3]
  pitch: 0.47
  body: [0.8, 0.4, 0.25]
  inductance: 0.09
  source: {mark: second-hand, text: "Pads round MACOM's terminals of 0.191 by 0.216 mm at a pitch of 0.419 mm; the body is nominal"}
- name: "0402"
  pad: [0.54, 0.64]
  pitch: 1.02
  body: [1.0, 0.5, 0.55]
  source: &chip {mark: nominal, text: Usual land pattern and body of a chip of this size}
- name: "0603"
  pad: [0.8, 0.95]
  pitch: 1.65
  body: [1.6, 0.8, 0.9]
  source: *chip
