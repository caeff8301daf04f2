# Two pucks on layers of lossy glue, with a metal post that hangs between them.
housing: {length: 80, width: 42, height: 26, conductivity: 3.72e+7}
substrate: {thickness: 1.524, permittivity: 3.38, loss_tangent: 0.0021, conductivity: 5.8e+7}
pucks:
- {x: 21, y: 21, diameter: 26, height: 11.5, permittivity: 45, loss_tangent: 0.00005, spacer: {diameter: 12, height: 2, permittivity: 9.8}}
- {x: 59, y: 21, diameter: 26, height: 11.5, permittivity: 45, loss_tangent: 0.00005, spacer: {diameter: 12, height: 2, permittivity: 9.8}}
bodies:
- {circle: {x: 21, y: 21, diameter: 12}, bottom: 3.224, top: 3.524, permittivity: 3.5, loss_tangent: 0.03}
- {circle: {x: 59, y: 21, diameter: 12}, bottom: 3.224, top: 3.524, permittivity: 3.5, loss_tangent: 0.03}
- {circle: {x: 40, y: 21, diameter: 6}, bottom: 15, top: 26, metal: true, adjuster: CS1}
