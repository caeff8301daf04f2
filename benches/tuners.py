"""Sets range against loss for each tuner, from the field solutions of one two-pole filter.

    python benches/tuners.py DRFILTER OUT

A design that is already in OUT is used again.
"""

import json
import sys
from pathlib import Path

import numpy as np
from timing import ROOT, run

EXAMPLES = ["tuner-line", "tuner-loop-1", "tuner-arc", "bandpass-2-tunable", "tuner-loop-4"]


def loss(touchstone: Path) -> float:
    table = np.loadtxt(touchstone, comments=["!", "#"])
    return float(-20 * np.log10(np.hypot(table[:, 3], table[:, 4]).max()))


def main(drfilter: str, out: str) -> None:
    for name in ["bandpass-2", *EXAMPLES]:
        run([drfilter, "build", str(ROOT / "examples" / f"{name}.yaml"), "-o", str(Path(out, name))])
    fixed = loss(Path(out, "bandpass-2", "filter.s2p"))
    print("| Tuner | Bias, V | Range, MHz | Loss, dB | Change of loss, dB | Most added, dB per 10 MHz |")
    print("| --- | --- | ---: | --- | ---: | ---: |")
    print(f"| None | | | {fixed:.2f} | | |")
    for folder in (Path(out, name) for name in EXAMPLES):
        design = json.loads((folder / "design.json").read_text())
        (first, *_, last), files = design["tuning"]["steps"], sorted(folder.glob("bias/*.s2p"))
        span, low, high = (last["centre_hz"] - first["centre_hz"]) / 1e6, loss(files[0]), loss(files[-1])
        what = f"| `{design['spec']['tuning']['tuner']}` | {first['bias_v']:g} to {last['bias_v']:g}"
        added = 10 * (high - fixed) / span
        print(f"{what} | {span:.1f} | {low:.2f} to {high:.2f} | {high - low:.2f} | {added:.2f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
