"""Times whole designs beside one NGSolve solution of each result, and larger filters beside smaller.

cargo build --release && python benches/design_speed.py [DRFILTER [FOLDER [PART...]]]

FOLDER keeps the designs. The parts are `fixed`, `tunable`, `diplexer` and `growth`.
Needs ngsolve, scipy, pypardiso and pyyaml. Exits with 1 if a target is missed.
"""

import json
import sys
import tempfile
from pathlib import Path

import yaml
from timing import PEER, ROOT, Run, program, run

SIX_POLES = """filter:
  pass: {from: 3610 MHz, to: 3630 MHz, loss: 2 dB, return_loss: 15 dB}
  stop: [{from: 3500 MHz, to: 3602 MHz, at_least: 45 dB}, {from: 3638 MHz, to: 3750 MHz, at_least: 45 dB}]
  order: 6
"""


def build(folder: Path, name: str, spec: str) -> Run:
    (path := folder / f"{name}.yaml").write_text(spec)
    return run([program(), "build", str(path), "-o", str(folder / name), "--fresh"])


def example(name: str) -> str:
    return (ROOT / "examples" / f"{name}.yaml").read_text()


def against_peer(folder: Path, name: str, poles: int, most: float) -> tuple[Run, bool]:
    own = build(folder, name, example(name))
    peer = run([*PEER, str(folder / name / "structure.yaml"), "--near", "3.26"])
    ratio, each = own.seconds / peer.seconds, own.gigabytes / poles
    print(f"{name}: {own}, {each:.2f} GB a pole. lean.py: {peer}. Ratio {ratio:.3f}.", flush=True)
    return own, ratio <= most and each <= 0.7


def fixed(folder: Path) -> bool:
    three, is_fast = against_peer(folder, "bandpass-3", 3, 0.25)
    six = build(folder, "six", SIX_POLES)
    print(f"Six poles with two zeros: {six}. Ratio to three poles {six.seconds / three.seconds:.1f}.")
    return is_fast and six.seconds <= 4 * three.seconds and six.gigabytes <= 0.7 * 6


def tunable(folder: Path) -> bool:
    return against_peer(folder, "bandpass-3-tunable", 3, 0.2)[1]


def diplexer(folder: Path) -> bool:
    spec = example("diplexer")
    masks = yaml.safe_load(spec)["filter"]["channels"]
    alone = [
        build(folder, f"channel-{index}", yaml.safe_dump({"filter": own})) for index, own in enumerate(masks)
    ]
    both = build(folder, "diplexer", spec)
    poles = json.loads((folder / "diplexer" / "design.json").read_text())["network"]["order"]
    ratio, each = both.seconds / sum(own.seconds for own in alone), both.gigabytes / poles
    print(f"The diplexer: {both}, {each:.2f} GB a pole. Alone: {alone[0]} and {alone[1]}. Ratio {ratio:.2f}.")
    return ratio <= 3 and each <= 0.7


def growth(folder: Path) -> bool:
    spec = example("bandpass-4")
    four, eight = build(folder, "four", spec), build(folder, "eight", spec.replace("order: 4", "order: 8"))
    print(f"Four poles: {four}. Eight: {eight}. Ratio {eight.seconds / four.seconds:.1f}.")
    return eight.seconds <= 4 * four.seconds


def main() -> int:
    parts = {part.__name__: part for part in (fixed, tunable, diplexer, growth)}
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(sys.argv[2] if sys.argv[2:] else scratch)).mkdir(parents=True, exist_ok=True)
        met = [parts[name](folder) for name in sys.argv[3:] or parts]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
