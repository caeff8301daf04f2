"""Times `tune` and a 10,000-sample `tolerance` on built designs, beside one field solution of each.

    python benches/advice_speed.py DRFILTER FOLDER...

`tune` is given that solution, with its first screw a little out. Exits with 1 if either takes 2 s.
"""

import json
import sys
import tempfile
from pathlib import Path

from timing import run

import yaml


def main(drfilter: str, *folders: str) -> int:
    print("| Design | `tune`, s | `tolerance`, s | One field solution, s |\n| --- | ---: | ---: | ---: |")
    slowest = 0.0
    for folder in map(Path, folders):
        design = str(folder / "design.json")
        asked = json.loads(Path(design).read_text())["spec"]["filter"]
        centre, width = asked["centre"] / 1e9, asked["bandwidth"] / 1e9
        structure = yaml.safe_load((folder / "structure.yaml").read_text())
        structure["screws"][0]["depth"] += 0.5
        with tempfile.TemporaryDirectory() as scratch:
            drawn, measured = Path(scratch, "structure.yaml"), f"{scratch}/measured.s2p"
            drawn.write_text(yaml.safe_dump(structure))
            sweep = [
                "--sweep",
                str(centre - 5 * width),
                str(centre + 5 * width),
                "1001",
                "--touchstone",
                measured,
            ]
            solve = run(
                [drfilter, "solve", str(drawn), "--near", str(centre), "--span", "0.06", *sweep]
            ).seconds
            tune = max(run([drfilter, "tune", design, measured]).seconds for _ in range(3))
        tolerance = max(run([drfilter, "tolerance", design]).seconds for _ in range(3))
        print(f"| `{folder.name}` | {tune:.2f} | {tolerance:.2f} | {solve:.1f} |", flush=True)
        slowest = max(slowest, tune, tolerance)
    return int(slowest >= 2)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
