# A diode given as a table, which the netlist must turn into a charge; and a lone puck, whose bias line turns.
name: table-diode
filter: {type: bandpass, response: butterworth, centre: 5.8 GHz, bandwidth: 40 MHz, order: 1}
tuning: {tuner: loop, varactor: SMV2020, range: 10 MHz, steps: 3}
