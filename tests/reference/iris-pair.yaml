# Two pucks coupled through an iris that is off centre and has a sill.
housing: {length: 33, width: 16, height: 10, conductivity: 3.72e+7}
substrate: {thickness: 0.508, permittivity: 3.55, loss_tangent: 0.0027, conductivity: 5.8e+7}
pucks:
- {x: 9, y: 8, diameter: 10.2, height: 4.5, permittivity: 36, loss_tangent: 0.00014, spacer: {diameter: 4, height: 0.8, permittivity: 2.1}}
- {x: 24, y: 8, diameter: 10.2, height: 4.5, permittivity: 36, loss_tangent: 0.00014, spacer: {diameter: 4, height: 0.8, permittivity: 2.1}}
bodies:
- {polygon: [[16, 0], [17, 0], [17, 3], [16, 3]], bottom: 0, top: 10, metal: true}
- {polygon: [[16, 11], [17, 11], [17, 16], [16, 16]], bottom: 0, top: 10, metal: true}
- {polygon: [[16, 3], [17, 3], [17, 11], [16, 11]], bottom: 0, top: 1.5, metal: true}
