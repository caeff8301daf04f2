# A bandstop whose smallest loop tunes well beyond the range that is asked.
name: overshoot
filter: {type: bandstop, response: butterworth, centre: 2.6 GHz, bandwidth: 15 MHz, order: 2}
resonator: {material: Ba2Ti9O20}
substrate: {laminate: RO4003C, thickness: 0.813 mm}
tuning: {tuner: loop, varactor: SMV1405, bias: [0 V, 30 V], range: 10 MHz}
adjusters: screws
