# A 7 GHz puck of permittivity 30 over a polygonal loop with one varactor and a via. Every loss but the tracks'.
housing: {length: 16, width: 15, height: 9, conductivity: 3.72e+7}
substrate: {thickness: 0.508, permittivity: 3.0, loss_tangent: 0.001}
pucks:
- {x: 8, y: 7.5, diameter: 9.0, height: 4.0, permittivity: 30, loss_tangent: 7.0e-5,
   spacer: {diameter: 2.6, height: 0.9, permittivity: 2.1, loss_tangent: 0.0002}}
copper:
- polygon: [[10.3, 7.75], [10.3, 9.8], [5.7, 9.8], [5.7, 5.2], [10.3, 5.2], [10.3, 7.25], [9.7, 7.25],
            [9.7, 5.8], [6.3, 5.8], [6.3, 9.2], [9.7, 9.2], [9.7, 7.75]]
vias:
- {x: 6, y: 7.5, diameter: 0.3}
lumped:
- {line: {from: [10, 7.25], to: [10, 7.75], width: 0.6}, r_ohm: 1.2, l_nh: 0.45, c_pf: 0.9}
