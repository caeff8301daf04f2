# tunable-10: 10 GHz tunable bandpass. Millimetres and degrees.
housing: {length: 23.705, width: 9.15, height: 6.44, conductivity: 25000000}
substrate: {thickness: 0.254, permittivity: 2.2, loss_tangent: 0.0009, conductivity: 58000000, copper_thickness: 0.035}
pucks:
- {x: 5.32, y: 4.575, diameter: 6.398, height: 2.815, permittivity: 29, loss_tangent: 0.0001, spacer: {diameter: 2.14, height: 0.65, permittivity: 2.155384615, loss_tangent: 0.001895931478}}
- {x: 18.385, y: 4.575, diameter: 6.398, height: 2.815, permittivity: 29, loss_tangent: 0.0001, spacer: {diameter: 2.14, height: 0.65, permittivity: 2.155384615, loss_tangent: 0.001895931478}}
bodies:
- {circle: {x: 5.32, y: 4.575, diameter: 5.64}, bottom: 4.332, top: 5.072, permittivity: 29, loss_tangent: 0.0001, adjuster: "TS1"}
- {circle: {x: 5.32, y: 4.575, diameter: 2}, bottom: 5.072, top: 6.44, permittivity: 2.53, loss_tangent: 0.00066, adjuster: "TS1"}
- {circle: {x: 18.385, y: 4.575, diameter: 5.64}, bottom: 4.332, top: 5.072, permittivity: 29, loss_tangent: 0.0001, adjuster: "TS2"}
- {circle: {x: 18.385, y: 4.575, diameter: 2}, bottom: 5.072, top: 6.44, permittivity: 2.53, loss_tangent: 0.00066, adjuster: "TS2"}
- {circle: {x: 5.32, y: 1.005, diameter: 1.2}, bottom: 5.16, top: 6.44, metal: true, adjuster: "VS1"}
- {circle: {x: 18.385, y: 1.005, diameter: 1.2}, bottom: 5.16, top: 6.44, metal: true, adjuster: "VS2"}
copper:
- {line: {from: [0.1, 4.575], to: [2.2, 4.575], width: 0.783}}
- {arc: {centre: [5.32, 4.575], radius: 3.12, from: 172.791479563, to: 294.799, width: 0.783}}
- {line: {from: [23.605, 4.575], to: [21.505, 4.575], width: 0.783}}
- {arc: {centre: [18.385, 4.575], radius: 3.12, from: 7.208520437, to: -114.799, width: 0.783}}
- {arc: {centre: [5.32, 4.575], radius: 1.892, from: 211.132726243, to: -31.132726243, width: 0.752}}
- {arc: {centre: [5.32, 4.575], radius: 1.892, from: -36.790382659, to: -72.221705085, width: 0.752}}
- {arc: {centre: [5.32, 4.575], radius: 1.892, from: 216.790382659, to: 252.221705085, width: 0.752}}
- {line: {from: [5.32, 6.467], to: [5.32, 7.363], width: 0.25}}
- {line: {from: [5.32, 7.093], to: [5.32, 7.633], width: 0.64}}
- {line: {from: [5.32, 8.113], to: [5.32, 8.653], width: 0.64}}
- {line: {from: [5.32, 8.383], to: [5.32, 9.15], width: 0.25}}
- {arc: {centre: [18.385, 4.575], radius: 1.892, from: 211.132726243, to: -31.132726243, width: 0.752}}
- {arc: {centre: [18.385, 4.575], radius: 1.892, from: -36.790382659, to: -72.221705085, width: 0.752}}
- {arc: {centre: [18.385, 4.575], radius: 1.892, from: 216.790382659, to: 252.221705085, width: 0.752}}
- {line: {from: [18.385, 6.467], to: [18.385, 7.363], width: 0.25}}
- {line: {from: [18.385, 7.093], to: [18.385, 7.633], width: 0.64}}
- {line: {from: [18.385, 8.113], to: [18.385, 8.653], width: 0.64}}
- {line: {from: [18.385, 8.383], to: [18.385, 9.15], width: 0.25}}
vias:
- {x: 6.219224708, y: 2.910350209, diameter: 0.3}
- {x: 4.420775292, y: 2.910350209, diameter: 0.3}
- {x: 19.284224708, y: 2.910350209, diameter: 0.3}
- {x: 17.485775292, y: 2.910350209, diameter: 0.3}
ports:
- {line: {from: [0, 4.575], to: [0.1, 4.575], width: 0.783}, impedance: 50}
- {line: {from: [23.705, 4.575], to: [23.605, 4.575], width: 0.783}, impedance: 50}
lumped:
- {arc: {centre: [5.32, 4.575], radius: 1.892, from: -31.132726243, to: -36.790382659, width: 0.752}, r_ohm: 2, l_nh: 0.09, c_pf: 0.327193136, varactor: true}
- {arc: {centre: [5.32, 4.575], radius: 1.892, from: 211.132726243, to: 216.790382659, width: 0.752}, r_ohm: 2, l_nh: 0.09, c_pf: 0.327193136, varactor: true}
- {line: {from: [5.32, 7.633], to: [5.32, 8.113], width: 0.64}, r_ohm: 16.626023472, l_nh: 0, c_pf: 0.039064949}
- {arc: {centre: [18.385, 4.575], radius: 1.892, from: -31.132726243, to: -36.790382659, width: 0.752}, r_ohm: 2, l_nh: 0.09, c_pf: 0.327193136, varactor: true}
- {arc: {centre: [18.385, 4.575], radius: 1.892, from: 211.132726243, to: 216.790382659, width: 0.752}, r_ohm: 2, l_nh: 0.09, c_pf: 0.327193136, varactor: true}
- {line: {from: [18.385, 7.633], to: [18.385, 8.113], width: 0.64}, r_ohm: 16.626023472, l_nh: 0, c_pf: 0.039064949}
- {line: {from: [5.32, 9.15], to: [5.32, 9.05], width: 0.25}, r_ohm: 82, l_nh: 0}
- {line: {from: [18.385, 9.15], to: [18.385, 9.05], width: 0.25}, r_ohm: 82, l_nh: 0}
