# A ring that is fed through a tunnel. A later body cuts the tunnel out of a solid wall.
housing: {length: 24, width: 17, height: 10.5, conductivity: 3.72e+7}
substrate: {thickness: 0.508, permittivity: 3, loss_tangent: 0.001, conductivity: 5.8e+7}
pucks:
- {x: 15, y: 9, diameter: 11, height: 4.4, permittivity: 38, loss_tangent: 0.00012, spacer: {diameter: 5.6, height: 0.8, permittivity: 2.1}}
bodies:
- {circle: {x: 15, y: 9, diameter: 3.6}, bottom: 1.308, top: 5.708, permittivity: 1}
- {polygon: [[3, 0], [6, 0], [6, 17], [3, 17]], bottom: 0, top: 10.5, metal: true}
- {polygon: [[3, 2.5], [6, 2.5], [6, 6.1], [3, 6.1]], bottom: 0, top: 0.508, permittivity: 3, loss_tangent: 0.001}
- {polygon: [[3, 2.5], [6, 2.5], [6, 6.1], [3, 6.1]], bottom: 0.508, top: 2.2, permittivity: 1}
copper:
- line: {from: [0.2, 4.3], to: [20, 4.3], width: 1.25}
ports:
- line: {from: [0, 4.3], to: [0.2, 4.3], width: 1.25}
