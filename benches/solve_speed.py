"""Times `drfilter solve` beside NGSolve with PARDISO, and twelve pucks beside three.

    cargo build --release && python benches/solve_speed.py [DRFILTER]

Needs ngsolve, scipy, pypardiso and pyyaml.
Exits with 1 if a result is out of tolerance or a target is missed.
"""

import json
import sys
import tempfile
from pathlib import Path

import yaml
from timing import PEER, REFERENCE, Run, program, run


def accurate(result: Run) -> bool:
    """Whether the TE01δ modes are within the tolerances of the three-pole filter's converged ones."""
    expected = json.loads((REFERENCE / "expected.json").read_text())["bandpass-3"]["modes"]
    found = [mode for mode in json.loads(result.printed)["modes"] if mode["te01d"]]
    return len(found) == len(expected) and all(
        abs(a["ghz"] / b["ghz"] - 1) < 2e-4 and abs(a["q"] / b["q"] - 1) < 0.03
        for a, b in zip(found, expected, strict=True)
    )


def stretched(pucks: int) -> str:
    """The three-pole filter with its middle puck repeated."""
    structure = yaml.safe_load((REFERENCE / "bandpass-3.yaml").read_text())
    middle = structure["pucks"][1]["x"]
    pitch = middle - structure["pucks"][0]["x"]
    extra = pitch * (pucks - 3)
    structure["housing"]["length"] += extra
    for key in ("pucks", "screws"):
        first, inner, last = structure[key]
        copies = [{**inner, "x": middle + i * pitch} for i in range(pucks - 2)]
        structure[key] = [first, *copies, {**last, "x": last["x"] + extra}]
    for item in structure["copper"] + structure["ports"]:
        for point in next(iter(item.values())).values():
            if isinstance(point, list) and point[0] > middle:
                point[0] += extra
    return str(yaml.safe_dump(structure))


def lopsided() -> str:
    """The three-pole filter with one screw a hair deeper, so that it has no symmetry."""
    structure = yaml.safe_load((REFERENCE / "bandpass-3.yaml").read_text())
    structure["screws"][0]["depth"] += 0.005
    return str(yaml.safe_dump(structure))


def main() -> int:
    drfilter, sound = program(), True

    def ours(arguments: list[str]) -> Run:
        """The median of three."""
        return sorted(run([drfilter, "solve", "--json", *arguments]) for _ in range(3))[1]

    with tempfile.TemporaryDirectory() as scratch:
        sweep = ["--near", "3.26", "--sweep", "3.21", "3.31", "401", "--touchstone", f"{scratch}/sweep.s2p"]
        print("| Case | `lean.py` | `drfilter solve` | Times faster | Within tolerance |")
        print("| --- | --- | --- | --- | --- |")
        Path(scratch, "lopsided.yaml").write_text(lopsided())
        for path, least in ((REFERENCE / "bandpass-3.yaml", 16), (Path(scratch, "lopsided.yaml"), 10)):
            arguments = [str(path), *sweep]
            peer, own = run([*PEER, *arguments]), ours(arguments)
            ratio, within = peer.seconds / own.seconds, accurate(own)
            print(
                f"| `{path.stem}` | {peer} | {own} | {ratio:.1f} | {'yes' if within else 'no'} |", flush=True
            )
            sound &= within and ratio >= least

        runs = []
        for pucks in (3, 12):
            path = Path(scratch, f"{pucks}.yaml")
            path.write_text(stretched(pucks))
            runs.append(ours([str(path), *sweep]))
    time, memory = runs[1].seconds / runs[0].seconds, runs[1].gigabytes / runs[0].gigabytes
    print(
        f"\nThree pucks: {runs[0]}. Twelve: {runs[1]}, {time:.1f} times the time and {memory:.1f} the memory."
    )
    return 0 if sound and max(time, memory) <= 4.4 else 1


if __name__ == "__main__":
    sys.exit(main())
