# Conductivity in S/m and linear expansion in ppm/K, at room temperature.
- name: aluminium
  aliases: [aluminum, Al, "6061", 6061-T6, Al 6061, Al 6061-T6, aluminium 6061, aluminium 6061-T6, aluminum 6061,
            aluminum 6061-T6, 6061 aluminium, 6061 aluminum, 6061-T6 aluminium, 6061-T6 aluminum]
  conductivity: 2.5e7
  expansion: 23.6
  stock: Aluminium 6061-T6, bare
  source: {mark: nominal, text: Alloy 6061-T6}
- name: brass
  conductivity: 1.5e7
  expansion: 20.5
  stock: Brass C36000, bare
  source: {mark: nominal, text: Free-machining brass}
- name: copper
  aliases: [Cu]
  conductivity: 5.8e7
  expansion: 17
  stock: Copper C11000, bare
  source: {mark: nominal, text: Annealed copper}
- name: silver-plated aluminium
  aliases: [silver-plated aluminum, silver, silver-plated, silver-plated Al]
  conductivity: 6.1e7
  expansion: 23.6
  stock: Aluminium 6061-T6, with 8 um of matt silver all over; sizes hold after plating
  source: {mark: nominal, text: Plating of several skin depths on alloy 6061-T6}
