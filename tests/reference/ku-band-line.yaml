# A 15 GHz puck of permittivity 24 beside a line on alumina, lossless: q is the external Q.
housing: {length: 9, width: 8, height: 4.4}
substrate: {thickness: 0.381, permittivity: 9.4}
pucks:
- {x: 4.5, y: 4.4, diameter: 4.7, height: 2.0, permittivity: 24,
   spacer: {diameter: 1.8, height: 0.3, permittivity: 3.8}}
copper:
- line: {from: [0.08, 2.3], to: [8.92, 2.3], width: 0.38}
ports:
- line: {from: [0, 2.3], to: [0.08, 2.3], width: 0.38}
- line: {from: [9, 2.3], to: [8.92, 2.3], width: 0.38}
