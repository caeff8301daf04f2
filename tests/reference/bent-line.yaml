# A 75 ohm line on a thick board, bent round a 2.4 GHz puck of permittivity 38. Every loss.
housing: {length: 42, width: 40, height: 23, conductivity: 3.72e+7}
substrate: {thickness: 1.575, permittivity: 2.2, loss_tangent: 0.0009, conductivity: 5.8e+7}
pucks:
- {x: 21, y: 21, diameter: 23.5, height: 10.5, permittivity: 38, loss_tangent: 6.0e-5,
   spacer: {diameter: 8, height: 2, permittivity: 3.8}}
copper:
- line: {from: [0.4, 17], to: [13.5, 17], width: 2.5}
- arc: {centre: [21, 21], radius: 9, from: 198, to: 342, width: 2.5}
- line: {from: [28.5, 17], to: [41.6, 17], width: 2.5}
ports:
- {line: {from: [0, 17], to: [0.4, 17], width: 2.5}, impedance: 75}
- {line: {from: [42, 17], to: [41.6, 17], width: 2.5}, impedance: 75}
