# Bias lines leave by both walls, so the board needs its wire link.
name: both-sides-tunable
filter: {type: bandstop, response: butterworth, centre: 3.3 GHz, bandwidth: 15 MHz, order: 3, sides: alternate}
tuning: {tuner: loop, varactor: SMV1405, bias: [0 V, 30 V], range: 15 MHz}
fab: jlcpcb-rogers
