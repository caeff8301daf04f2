# Conductivity in S/m and linear expansion in ppm/K, at room temperature.
- name: aluminium
  aliases: [aluminum]
  conductivity: 2.5e7
  expansion: 23.6
  source: {mark: nominal, text: Alloy 6061-T6}
- name: brass
  conductivity: 1.5e7
  expansion: 20.5
  source: {mark: nominal, text: Free-machining brass}
- name: copper
  conductivity: 5.8e7
  expansion: 17
  source: {mark: nominal, text: Annealed copper}
- name: silver-plated aluminium
  aliases: [silver-plated aluminum, silver]
  conductivity: 6.1e7
  expansion: 23.6
  source: {mark: nominal, text: Plating of several skin depths on alloy 6061-T6}
