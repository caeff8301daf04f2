"""Times whole designs beside one NGSolve solution of each result, and eight poles beside four.

cargo build --release && python benches/design_speed.py [DRFILTER]

Needs ngsolve, scipy, pypardiso and pyyaml. Exits with 1 if a target is missed.
"""

import sys
import tempfile
from pathlib import Path

from timing import PEER, ROOT, Run, program, run


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:

        def build(name: str, spec: str) -> Run:
            path = Path(scratch, f"{name}.yaml")
            path.write_text(spec)
            return run([program(), "build", str(path), "-o", f"{scratch}/{name}"])

        sound = True
        for name, poles, most in (("bandpass-3", 3, 0.15), ("bandpass-2-tunable", 2, 0.2)):
            own = build(name, (ROOT / "examples" / f"{name}.yaml").read_text())
            peer = run([*PEER, f"{scratch}/{name}/structure.yaml", "--near", "3.26"])
            ratio, each = own.seconds / peer.seconds, own.gigabytes / poles
            print(f"{name}: {own}, {each:.2f} GB a pole. lean.py: {peer}. Ratio {ratio:.3f}.", flush=True)
            sound &= ratio <= most and each <= 0.7
        spec = (ROOT / "examples" / "bandpass-4.yaml").read_text()
        four, eight = build("four", spec), build("eight", spec.replace("order: 4", "order: 8"))
    growth = eight.seconds / four.seconds
    print(f"Four poles: {four}. Eight: {eight}. Ratio {growth:.1f}.")
    return 0 if sound and growth <= 4 else 1


if __name__ == "__main__":
    sys.exit(main())
