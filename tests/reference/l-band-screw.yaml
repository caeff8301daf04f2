# A 1.5 GHz puck of permittivity 80, off the middle of its box, under a screw that is off its axis. Every loss.
housing: {length: 46, width: 41, height: 27, conductivity: 1.5e+7}
substrate: {thickness: 1.524, permittivity: 3.66, loss_tangent: 0.0037, conductivity: 5.8e+7}
pucks:
- {x: 21, y: 21.5, diameter: 26, height: 11.5, permittivity: 80, loss_tangent: 0.0002,
   spacer: {diameter: 12, height: 3, permittivity: 9.8, loss_tangent: 0.0004}}
screws:
- {x: 24, y: 20, diameter: 14, depth: 5}
