"""Makes virtual builds from lots 2 % high and 2 % low in permittivity, and follows `drfilter tune`.

    python benches/tuning.py DRFILTER SOLVER SEED FOLDER...

SOLVER stands in for the analyser: `lean` is the independent solver, and `own` is `drfilter solve`.
Exits with 1 if a filter is not in spec after three rounds.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from virtual import Build

ROUNDS = 3


def trial(drfilter: str, build: Build, file: Path) -> int:
    """Tunes it until it meets its spec, and returns the rounds that it was given."""
    for done in range(ROUNDS):
        if build.meets_spec():
            return done
        build.save(file)
        command = [drfilter, "tune", str(build.folder / "design.json"), str(file), "--json", *build.depths()]
        advice = subprocess.run(command, capture_output=True, text=True)
        if not advice.stdout:
            print(advice.stderr, file=sys.stderr)
            return done
        build.follow(json.loads(advice.stdout))
    return ROUNDS


def main(drfilter: str, solver: str, seed: str, *folders: str) -> int:
    print("| Design | Lot, % | Rounds | As tuned |\n| --- | ---: | ---: | --- |")
    missed = 0
    for folder in map(Path, folders):
        for number, lot in enumerate([0.02, -0.02]):
            build = Build(folder, "lean" if solver == "lean" else drfilter, lot, int(seed) + number)
            with tempfile.TemporaryDirectory() as scratch:
                rounds = trial(drfilter, build, Path(scratch, f"measured.s{build.ports}p"))
            cells = "; ".join(text if met else f"**{text}**" for text, met in build.verdict() if text)
            print(f"| `{folder.name}` | {100 * lot:+.0f} | {rounds} | {cells} |", flush=True)
            missed += not build.meets_spec()
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
