# bandstop-2-tunable: 3.3 GHz tunable bandstop. Millimetres and degrees.
housing: {length: 110.297, width: 27.8, height: 17.1, conductivity: 25000000}
substrate: {thickness: 0.794, permittivity: 2.17, loss_tangent: 0.0009, conductivity: 58000000, copper_thickness: 0.035}
pucks:
- {x: 21.8, y: 13.899999999999999, diameter: 18.181, height: 7.96, permittivity: 36, loss_tangent: 0.0000825, spacer: {diameter: 6.03, height: 1.02, permittivity: 2.1, loss_tangent: 0.0002}}
- {x: 88.497, y: 13.899999999999999, diameter: 18.181, height: 7.96, permittivity: 36, loss_tangent: 0.0000825, spacer: {diameter: 6.03, height: 1.02, permittivity: 2.1, loss_tangent: 0.0002}}
screws:
- {x: 21.8, y: 13.899999999999999, diameter: 10, depth: 3.223}
- {x: 88.497, y: 13.899999999999999, diameter: 10, depth: 3.223}
copper:
- {line: {from: [0.3, 16.919999999999998], to: [10.157000000000002, 16.919999999999998], width: 2.469}}
- {arc: {centre: [10.157000000000002, 13.899999999999999], radius: 3.02, from: 90, to: 0, width: 2.469}}
- {arc: {centre: [21.8, 13.899999999999999], radius: 8.623, from: -180, to: -90, width: 2.469}}
- {arc: {centre: [21.8, 13.899999999999999], radius: 8.623, from: -90, to: 0, width: 1.424}}
- {arc: {centre: [33.443, 13.899999999999999], radius: 3.02, from: 180, to: 90, width: 1.424}}
- {line: {from: [33.443, 16.919999999999998], to: [76.854, 16.919999999999998], width: 1.424}}
- {arc: {centre: [76.854, 13.899999999999999], radius: 3.02, from: 90, to: 0, width: 1.424}}
- {arc: {centre: [88.497, 13.899999999999999], radius: 8.623, from: -180, to: -90, width: 1.424}}
- {arc: {centre: [88.497, 13.899999999999999], radius: 8.623, from: -90, to: 0, width: 2.469}}
- {arc: {centre: [100.14, 13.899999999999999], radius: 3.02, from: 180, to: 90, width: 2.469}}
- {line: {from: [100.14, 16.919999999999998], to: [109.997, 16.919999999999998], width: 2.469}}
- {arc: {centre: [21.8, 13.899999999999999], radius: 4.008, from: 5.327630687528384, to: 174.67236931247163, width: 1.1}}
- {arc: {centre: [21.8, 13.899999999999999], radius: 4.008, from: 185.32763068752837, to: 354.67236931247163, width: 1.1}}
- {line: {from: [21.8, 17.907999999999998], to: [21.8, 18.977999999999998], width: 0.25}}
- {line: {from: [21.8, 18.708], to: [21.8, 19.247999999999998], width: 0.64}}
- {line: {from: [21.8, 19.727999999999998], to: [21.8, 20.268], width: 0.64}}
- {line: {from: [21.8, 19.997999999999998], to: [21.8, 27.8], width: 0.25}}
- {arc: {centre: [88.497, 13.899999999999999], radius: 4.008, from: 5.327630687528384, to: 174.67236931247163, width: 1.1}}
- {arc: {centre: [88.497, 13.899999999999999], radius: 4.008, from: 185.32763068752837, to: 354.67236931247163, width: 1.1}}
- {line: {from: [88.497, 17.907999999999998], to: [88.497, 18.977999999999998], width: 0.25}}
- {line: {from: [88.497, 18.708], to: [88.497, 19.247999999999998], width: 0.64}}
- {line: {from: [88.497, 19.727999999999998], to: [88.497, 20.268], width: 0.64}}
- {line: {from: [88.497, 19.997999999999998], to: [88.497, 27.8], width: 0.25}}
vias:
- {x: 21.8, y: 9.892, diameter: 0.3}
- {x: 88.497, y: 9.892, diameter: 0.3}
ports:
- {line: {from: [0, 16.919999999999998], to: [0.3, 16.919999999999998], width: 2.469}, impedance: 50}
- {line: {from: [110.297, 16.919999999999998], to: [109.997, 16.919999999999998], width: 2.469}, impedance: 50}
lumped:
- {arc: {centre: [21.8, 13.899999999999999], radius: 4.008, from: 174.67236931247163, to: 185.32763068752837, width: 1.1}, r_ohm: 0.8, l_nh: 0.7, c_pf: 0.8780068864299873, varactor: true}
- {arc: {centre: [21.8, 13.899999999999999], radius: 4.008, from: -5.327630687528378, to: 5.327630687528378, width: 1.1}, r_ohm: 0.8, l_nh: 0.7, c_pf: 0.8780068864299873, varactor: true}
- {line: {from: [21.8, 19.247999999999998], to: [21.8, 19.727999999999998], width: 0.64}, r_ohm: 10000, l_nh: 0}
- {arc: {centre: [88.497, 13.899999999999999], radius: 4.008, from: 174.67236931247163, to: 185.32763068752837, width: 1.1}, r_ohm: 0.8, l_nh: 0.7, c_pf: 0.8780068864299873, varactor: true}
- {arc: {centre: [88.497, 13.899999999999999], radius: 4.008, from: -5.327630687528378, to: 5.327630687528378, width: 1.1}, r_ohm: 0.8, l_nh: 0.7, c_pf: 0.8780068864299873, varactor: true}
- {line: {from: [88.497, 19.247999999999998], to: [88.497, 19.727999999999998], width: 0.64}, r_ohm: 10000, l_nh: 0}
