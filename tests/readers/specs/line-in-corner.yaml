# The line leaves so near a corner that the cover's corners are relieved, not rounded.
name: line-in-corner
filter: {type: bandstop, ripple: 0.01 dB, centre: 12.2 GHz, bandwidth: 81.5 MHz, order: 3, impedance: 25 ohm}
substrate: {permittivity: 10.56, thickness: 0.447 mm, loss_tangent: 0.001}
resonator: {permittivity: 44.56, qf: 112667 GHz}
