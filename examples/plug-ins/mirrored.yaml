# Uses the topology and the tuner of examples/plug_ins.rs, so only that program builds it.
name: mirrored
filter: {type: bandpass, topology: mirrored, response: butterworth, centre: 3.3 GHz, bandwidth: 20 MHz, order: 2}
tuning: {tuner: fast-loop, varactor: SMV1405, bias: [0 V, 30 V], range: 15 MHz}
