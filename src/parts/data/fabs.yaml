# The least that a board house makes, in mm.
- name: standard
  min_track: 0.15
  min_space: 0.15
  min_drill: 0.3
  min_via_pad: 0.6
  source: {mark: nominal, text: Looser than both of the other sets}
- name: seeed
  min_track: 0.127
  min_space: 0.127
  min_drill: 0.3
  min_via_pad: 0.6
  source: {mark: vendor, text: "Seeed, 1 oz copper; drill and via pad are those of the standard set"}
- name: jlcpcb-rogers
  aliases: [jlcpcb]
  min_track: 0.1
  min_space: 0.1
  min_drill: 0.2
  min_via_pad: 0.45
  source: {mark: second-hand, text: JLCPCB's two-layer Rogers service}
