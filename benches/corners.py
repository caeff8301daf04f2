"""Measures what the cover's rounded corners do to a built bandpass, which is solved with square ones.

    python benches/corners.py DRFILTER RADIUS FOLDER

A structure file has no fillets, so each corner gets an upright post of the same section, and then of four
times that, which lifts the effect clear of the noise of remeshing.
"""

import json
import math
import sys
import tempfile
from pathlib import Path

import yaml
from timing import run

# The air that is left round a post, in mm.
GAP = 0.15


def main(drfilter: str, radius: str, folder: str) -> None:
    centre = json.loads(Path(folder, "design.json").read_text())["spec"]["filter"]["centre"]
    print("| Metal in each corner | Modes of the band, MHz from the centre |\n| --- | --- |")
    for times in (0, 1, 4):
        structure = yaml.safe_load(Path(folder, "structure.yaml").read_text())
        box, area = structure["housing"], times * (1 - math.pi / 4) * float(radius) ** 2
        diameter, depth = math.sqrt(4 * area / math.pi), box["height"] - structure["substrate"]["thickness"]
        inset = diameter / 2 + GAP
        places = [(x, y) for x in (inset, box["length"] - inset) for y in (inset, box["width"] - inset)]
        posts = [{"x": x, "y": y, "diameter": diameter, "depth": depth - GAP} for x, y in places if times]
        structure["screws"] += posts
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "structure.yaml")
            path.write_text(yaml.safe_dump(structure))
            solved = run(
                [drfilter, "solve", str(path), "--near", str(centre / 1e9), "--span", "0.03", "--json"]
            )
        modes = [
            1e3 * mode["ghz"] - centre / 1e6 for mode in json.loads(solved.printed)["modes"] if mode["te01d"]
        ]
        print(f"| {area:.2f} mm² | {', '.join(f'{mhz:+.3f}' for mhz in modes)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
