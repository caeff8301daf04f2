"""A preselector and an amplifier in scikit-rf: the gain of the pair, in band and for a blocker."""

import numpy as np
import skrf

import drfilter

mask = {
    "pass": {"from": "3500 MHz", "to": "3530 MHz", "loss": "1.5 dB", "return_loss": "15 dB"},
    "stop": {"from": "3570 MHz", "to": "3650 MHz", "at_least": "30 dB"},
}
# Leave out `quick` for the field design, which takes a minute or so.
design = drfilter.build({"name": "preselector", "filter": mask}, quick=True)
preselector = design.network()

# A made-up amplifier of 20 dB with a poor input match. For a real one, use skrf.Network("amplifier.s2p").
s = np.tile([[0.25, 0.01], [10.0, 0.1]], (len(preselector.f), 1, 1))
amplifier = skrf.Network(frequency=preselector.frequency, s=s, z0=50)

receiver = preselector**amplifier
gain, blocker = (receiver[band].s_db[:, 1, 0] for band in ("3500-3530mhz", "3570-3650mhz"))
print(design)
print(f"Gain in the band: {gain.min():.1f} to {gain.max():.1f} dB")
print(f"Gain for a blocker: at most {blocker.max():.1f} dB")
