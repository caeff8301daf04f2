"""Times whole designs beside one NGSolve solution of each result, and larger filters beside smaller.

cargo build --release && python benches/design_speed.py [DRFILTER]

Needs ngsolve, scipy, pypardiso and pyyaml. Exits with 1 if a target is missed.
"""

import sys
import tempfile
from pathlib import Path

from timing import PEER, ROOT, Run, program, run

SIX_POLES = """filter:
  pass: {from: 3610 MHz, to: 3630 MHz, loss: 2 dB, return_loss: 15 dB}
  stop: [{from: 3500 MHz, to: 3602 MHz, at_least: 45 dB}, {from: 3638 MHz, to: 3750 MHz, at_least: 45 dB}]
  order: 6
"""


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:

        def build(name: str, spec: str) -> Run:
            path = Path(scratch, f"{name}.yaml")
            path.write_text(spec)
            return run([program(), "build", str(path), "-o", f"{scratch}/{name}"])

        sound, three = True, 0.0
        for name, poles, most in (("bandpass-3", 3, 0.25), ("bandpass-2-tunable", 2, 0.2)):
            own = build(name, (ROOT / "examples" / f"{name}.yaml").read_text())
            peer = run([*PEER, f"{scratch}/{name}/structure.yaml", "--near", "3.26"])
            ratio, each = own.seconds / peer.seconds, own.gigabytes / poles
            print(f"{name}: {own}, {each:.2f} GB a pole. lean.py: {peer}. Ratio {ratio:.3f}.", flush=True)
            sound &= ratio <= most and each <= 0.7
            three = three or own.seconds
        six = build("six", SIX_POLES)
        print(f"Six poles with two zeros: {six}. Ratio to three poles {six.seconds / three:.1f}.", flush=True)
        sound &= six.seconds <= 4 * three and six.gigabytes <= 0.7 * 6
        spec = (ROOT / "examples" / "bandpass-4.yaml").read_text()
        four, eight = build("four", spec), build("eight", spec.replace("order: 4", "order: 8"))
    growth = eight.seconds / four.seconds
    print(f"Four poles: {four}. Eight: {eight}. Ratio {growth:.1f}.")
    return 0 if sound and growth <= 4 else 1


if __name__ == "__main__":
    sys.exit(main())
