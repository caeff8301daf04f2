# Two unequal 6 GHz pucks of permittivity 45 that stand straight on the board, askew in their box.
housing: {length: 31, width: 16, height: 9}
substrate: {thickness: 0.635, permittivity: 9.4}
pucks:
- {x: 8.5, y: 7.5, diameter: 9.2, height: 3.9, permittivity: 45}
- {x: 22, y: 8.6, diameter: 9.0, height: 4.1, permittivity: 45}
