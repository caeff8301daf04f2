# diplexer: 5.745 GHz and 5.855 GHz diplexer. Millimetres and degrees.
housing: {length: 106.33, width: 15.2, height: 9.43, conductivity: 25000000}
substrate: {thickness: 0.508, permittivity: 2.2, loss_tangent: 0.0009, conductivity: 58000000, copper_thickness: 0.035}
pucks:
- {x: 8.09, y: 7.6, diameter: 9.745, height: 4.286, permittivity: 38, loss_tangent: 0.000145, spacer: {diameter: 3.25, height: 0.54, permittivity: 2.166666667, loss_tangent: 0.002230769231}}
- {x: 23.91, y: 7.6, diameter: 9.745, height: 4.273, permittivity: 38, loss_tangent: 0.000145, spacer: {diameter: 3.25, height: 0.54, permittivity: 2.166666667, loss_tangent: 0.002230769231}}
- {x: 39.76, y: 7.6, diameter: 9.745, height: 4.235, permittivity: 38, loss_tangent: 0.000145, spacer: {diameter: 3.25, height: 0.54, permittivity: 2.166666667, loss_tangent: 0.002230769231}}
- {x: 66.54, y: 7.6, diameter: 9.745, height: 3.933, permittivity: 38, loss_tangent: 0.000145, spacer: {diameter: 3.25, height: 0.54, permittivity: 2.166666667, loss_tangent: 0.002230769231}}
- {x: 82.39, y: 7.6, diameter: 9.745, height: 3.983, permittivity: 38, loss_tangent: 0.000145, spacer: {diameter: 3.25, height: 0.54, permittivity: 2.166666667, loss_tangent: 0.002230769231}}
- {x: 98.24, y: 7.6, diameter: 9.745, height: 3.989, permittivity: 38, loss_tangent: 0.000145, spacer: {diameter: 3.25, height: 0.54, permittivity: 2.166666667, loss_tangent: 0.002230769231}}
bodies:
- {polygon: [[15.675, 0], [16.325, 0], [16.325, 5.1235], [15.675, 5.1235]], bottom: 0, top: 9.43, metal: true}
- {polygon: [[15.675, 10.0765], [16.325, 10.0765], [16.325, 15.2], [15.675, 15.2]], bottom: 0, top: 9.43, metal: true}
- {polygon: [[31.51, 0], [32.16, 0], [32.16, 5.1475], [31.51, 5.1475]], bottom: 0, top: 9.43, metal: true}
- {polygon: [[31.51, 10.0525], [32.16, 10.0525], [32.16, 15.2], [31.51, 15.2]], bottom: 0, top: 9.43, metal: true}
- {polygon: [[74.14, 0], [74.79, 0], [74.79, 5.341], [74.14, 5.341]], bottom: 0, top: 9.43, metal: true}
- {polygon: [[74.14, 9.859], [74.79, 9.859], [74.79, 15.2], [74.14, 15.2]], bottom: 0, top: 9.43, metal: true}
- {polygon: [[89.99, 0], [90.64, 0], [90.64, 5.4125], [89.99, 5.4125]], bottom: 0, top: 9.43, metal: true}
- {polygon: [[89.99, 9.7875], [90.64, 9.7875], [90.64, 15.2], [89.99, 15.2]], bottom: 0, top: 9.43, metal: true}
- {circle: {x: 8.09, y: 7.6, diameter: 8.58}, bottom: 6.2683, top: 7.3483, permittivity: 38, loss_tangent: 0.000145, adjuster: "TS1"}
- {circle: {x: 8.09, y: 7.6, diameter: 2.5}, bottom: 7.3483, top: 9.43, permittivity: 2.53, loss_tangent: 0.00066, adjuster: "TS1"}
- {circle: {x: 23.91, y: 7.6, diameter: 8.58}, bottom: 6.1939, top: 7.2739, permittivity: 38, loss_tangent: 0.000145, adjuster: "TS2"}
- {circle: {x: 23.91, y: 7.6, diameter: 2.5}, bottom: 7.2739, top: 9.43, permittivity: 2.53, loss_tangent: 0.00066, adjuster: "TS2"}
- {circle: {x: 39.76, y: 7.6, diameter: 8.58}, bottom: 6.2352, top: 7.3152, permittivity: 38, loss_tangent: 0.000145, adjuster: "TS3"}
- {circle: {x: 39.76, y: 7.6, diameter: 2.5}, bottom: 7.3152, top: 9.43, permittivity: 2.53, loss_tangent: 0.00066, adjuster: "TS3"}
- {circle: {x: 66.54, y: 7.6, diameter: 8.58}, bottom: 5.9395, top: 7.0195, permittivity: 38, loss_tangent: 0.000145, adjuster: "TS4"}
- {circle: {x: 66.54, y: 7.6, diameter: 2.5}, bottom: 7.0195, top: 9.43, permittivity: 2.53, loss_tangent: 0.00066, adjuster: "TS4"}
- {circle: {x: 82.39, y: 7.6, diameter: 8.58}, bottom: 5.9352, top: 7.0152, permittivity: 38, loss_tangent: 0.000145, adjuster: "TS5"}
- {circle: {x: 82.39, y: 7.6, diameter: 2.5}, bottom: 7.0152, top: 9.43, permittivity: 2.53, loss_tangent: 0.00066, adjuster: "TS5"}
- {circle: {x: 98.24, y: 7.6, diameter: 8.58}, bottom: 5.9834, top: 7.0634, permittivity: 38, loss_tangent: 0.000145, adjuster: "TS6"}
- {circle: {x: 98.24, y: 7.6, diameter: 2.5}, bottom: 7.0634, top: 9.43, permittivity: 2.53, loss_tangent: 0.00066, adjuster: "TS6"}
- {circle: {x: 16, y: 7.6, diameter: 4.65}, bottom: 6.654, top: 7.124, metal: true, adjuster: "CS1"}
- {circle: {x: 16, y: 7.6, diameter: 1.6}, bottom: 7.124, top: 9.43, permittivity: 2.53, loss_tangent: 0.00066, adjuster: "CS1"}
- {circle: {x: 31.835, y: 7.6, diameter: 4.55}, bottom: 6.65, top: 7.11, metal: true, adjuster: "CS2"}
- {circle: {x: 31.835, y: 7.6, diameter: 1.6}, bottom: 7.11, top: 9.43, permittivity: 2.53, loss_tangent: 0.00066, adjuster: "CS2"}
- {circle: {x: 74.465, y: 7.6, diameter: 3.5}, bottom: 6.533, top: 6.883, metal: true, adjuster: "CS3"}
- {circle: {x: 74.465, y: 7.6, diameter: 1.2}, bottom: 6.883, top: 9.43, permittivity: 2.53, loss_tangent: 0.00066, adjuster: "CS3"}
- {circle: {x: 90.315, y: 7.6, diameter: 3.65}, bottom: 6.531, top: 6.901, metal: true, adjuster: "CS4"}
- {circle: {x: 90.315, y: 7.6, diameter: 1.2}, bottom: 6.901, top: 9.43, permittivity: 2.53, loss_tangent: 0.00066, adjuster: "CS4"}
copper:
- {line: {from: [0.2, 7.6], to: [3.81, 7.6], width: 1.566}}
- {arc: {centre: [8.09, 7.6], radius: 4.28, from: 169.458717695, to: 305.623, width: 1.566}}
- {line: {from: [106.13, 7.6], to: [102.52, 7.6], width: 1.566}}
- {arc: {centre: [98.24, 7.6], radius: 4.28, from: 10.541282305, to: -111.39, width: 1.566}}
- {line: {from: [53.099, 15], to: [53.099, 7.6], width: 1.566}}
- {line: {from: [44.04, 7.6], to: [62.26, 7.6], width: 1.566}}
- {arc: {centre: [39.76, 7.6], radius: 4.28, from: 10.541282305, to: -124.25, width: 1.566}}
- {arc: {centre: [66.54, 7.6], radius: 4.28, from: 169.458717695, to: 295.584, width: 1.566}}
ports:
- {line: {from: [53.099, 15.2], to: [53.099, 15], width: 1.566}, impedance: 50}
- {line: {from: [0, 7.6], to: [0.2, 7.6], width: 1.566}, impedance: 50}
- {line: {from: [106.33, 7.6], to: [106.13, 7.6], width: 1.566}, impedance: 50}
