# Five pucks beside a line over five wavelengths long.
housing: {length: 285.20200000000006, width: 22.3, height: 13.2, conductivity: 25000000}
substrate: {thickness: 1.575, permittivity: 2.2, loss_tangent: 0.0009, conductivity: 58000000, copper_thickness: 0.035}
pucks:
- {x: 15.6, y: 13.037019684348225, diameter: 12.95, height: 5.7, permittivity: 38, loss_tangent: 0.000107775, spacer: {diameter: 4.32, height: 0.72, permittivity: 2.1, loss_tangent: 0.0002}}
- {x: 77.86, y: 12.527019684348225, diameter: 12.95, height: 5.7, permittivity: 38, loss_tangent: 0.000107775, spacer: {diameter: 4.32, height: 0.72, permittivity: 2.1, loss_tangent: 0.0002}}
- {x: 142.601, y: 11.394019684348226, diameter: 12.95, height: 5.7, permittivity: 38, loss_tangent: 0.000107775, spacer: {diameter: 4.32, height: 0.72, permittivity: 2.1, loss_tangent: 0.0002}}
- {x: 207.342, y: 12.527019684348225, diameter: 12.95, height: 5.7, permittivity: 38, loss_tangent: 0.000107775, spacer: {diameter: 4.32, height: 0.72, permittivity: 2.1, loss_tangent: 0.0002}}
- {x: 269.60200000000003, y: 13.037019684348225, diameter: 12.95, height: 5.7, permittivity: 38, loss_tangent: 0.000107775, spacer: {diameter: 4.32, height: 0.72, permittivity: 2.1, loss_tangent: 0.0002}}
screws:
- {x: 15.6, y: 13.037019684348225, diameter: 8, depth: 1.925}
- {x: 77.86, y: 12.527019684348225, diameter: 8, depth: 2.102}
- {x: 142.601, y: 11.394019684348226, diameter: 8, depth: 2.35}
- {x: 207.342, y: 12.527019684348225, diameter: 8, depth: 2.102}
- {x: 269.60200000000003, y: 13.037019684348225, diameter: 8, depth: 1.925}
copper:
- {line: {from: [0.3, 4.795019684348224], to: [284.90200000000004, 4.795019684348224], width: 4.883}}
ports:
- {line: {from: [0, 4.795019684348224], to: [0.3, 4.795019684348224], width: 4.883}, impedance: 50}
- {line: {from: [285.20200000000006, 4.795019684348224], to: [284.90200000000004, 4.795019684348224], width: 4.883}, impedance: 50}
