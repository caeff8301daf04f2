# Edge-launch SMA jacks, in mm and Hz. Pads are along the line, then across it.
- name: Johnson 142-0701-881
  manufacturer: Johnson
  part_number: 142-0701-881
  board: 0.7874
  max_frequency: 18e9
  signal_pad: [5.08, 1.143]
  ground_pad: [5.08, 2.286]
  ground_offset: 4.42
  source: &library {mark: second-hand, text: Public footprint libraries}
- name: Johnson 142-0701-801
  manufacturer: Johnson
  part_number: 142-0701-801
  board: 1.5748
  max_frequency: 18e9
  signal_pad: [5.08, 2.286]
  ground_pad: [5.08, 2.286]
  ground_offset: 4.42
  source: *library
- name: Johnson 142-0701-851
  manufacturer: Johnson
  part_number: 142-0701-851
  board: 1.5748
  max_frequency: 18e9
  signal_pad: [5.08, 2.286]
  ground_pad: [5.08, 2.286]
  ground_offset: 4.42
  source: *library
- name: Samtec SMA-J-P-H-ST-EM1
  manufacturer: Samtec
  part_number: SMA-J-P-H-ST-EM1
  # The X stands for any plating, so this is no number to order by.
  aliases: [SMA-J-P-X-ST-EM1]
  board: 1.5748
  max_frequency: 18e9
  signal_pad: [3.6, 1.27]
  ground_pad: [4.2, 1.35]
  ground_offset: 2.825
  source: {mark: second-hand, text: Public footprint libraries; the rating is the SMA interface's}
# It stands on the top face, so it is made for no one thickness. Its signal pad is the width of its pin.
- name: Johnson 142-0761-881
  manufacturer: Johnson
  part_number: 142-0761-881
  max_frequency: 26.5e9
  signal_pad: [5.537, 0.254]
  ground_pad: [5.537, 3.747]
  ground_offset: 2.184
  posts: {along: [1.753, 3.962], offset: 1.219, diameter: 1.143}
  source: *library
