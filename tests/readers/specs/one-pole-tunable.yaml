# Both feeds and a slanted loop share one puck.
name: one-pole-tunable
filter: {type: bandpass, response: butterworth, centre: 3.3 GHz, bandwidth: 12 MHz, order: 1}
tuning: {tuner: loop, varactor: SMV1405, bias: [0 V, 30 V], range: 15 MHz}
