# A puck beside a slanted ceramic block, under a square metal plate on a post. Nothing is symmetric.
housing: {length: 13, width: 11, height: 6.5, conductivity: 2.5e+7}
substrate: {thickness: 0.381, permittivity: 2.2, loss_tangent: 0.0009, conductivity: 5.8e+7}
pucks:
- {x: 5, y: 5.3, diameter: 6, height: 2.6, permittivity: 37, loss_tangent: 0.0002, spacer: {diameter: 2.4, height: 0.6, permittivity: 2.1}}
bodies:
- {polygon: [[9, 3], [11, 3.6], [10.4, 7.5], [8.8, 7]], bottom: 0.381, top: 2.5, permittivity: 20, loss_tangent: 0.001}
- {polygon: [[3.6, 3.2], [7.2, 3.2], [7.2, 6.8], [3.6, 6.8]], bottom: 5.2, top: 5.6, metal: true, adjuster: TS1}
- {polygon: [[4.6, 4.2], [6.2, 4.2], [6.2, 5.8], [4.6, 5.8]], bottom: 5.6, top: 6.5, metal: true, adjuster: TS1}
