"""Loads the KiCad project, runs its design-rule check, and compares its copper with the GDS."""

import csv
import json
import re
import tempfile
from pathlib import Path

from artwork import (
    NM_PER_MM,
    ask_pcbnew,
    copy_of_board,
    gds_layers,
    mark,
    region_of,
    require,
    require_same,
    run,
)
from bodies import require_feet

CLEAN = ["Found 0 DRC violations", "Found 0 unconnected pads", "Found 0 Footprint errors"]


def check(folder: Path) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        found = ask_pcbnew("probe", copy_of_board(folder, Path(scratch)))

    spec = json.loads((folder / "design.json").read_text(encoding="utf-8"))["spec"]
    require(
        abs(found["clearance"] - spec["fab"]["min_space"] * NM_PER_MM) <= 1, "the fab's rules were not loaded"
    )
    name = " ".join(spec["name"].split()).translate(str.maketrans("{}", "()"))
    require(found["title"] == name, f"the board is titled {found['title']!r}")
    for report in found["drc"], found["drc_refilled"]:
        require(all(line in report for line in CLEAN), report[:3000])
    require(
        re.search(r"^\[(clearance|shorting_items)\]", found["drc_shorted"], re.M), "the DRC misses a short"
    )

    layers = gds_layers(folder)
    cavity = layers[10]
    for key in "top", "top_refilled":
        require_same(
            region_of(found[key]) & cavity, layers[1] & cavity, 20, f"KiCad's {key} cavity and the GDS"
        )
        require_feet(region_of(found[key]), folder, f"KiCad's {key}")
    # KiCad draws a round pad as a polygon that is up to 5 um too small.
    require_same(region_of(found["top"]), layers[1], 10_000, "KiCad's top copper and the GDS")
    require_same(region_of(found["bottom"]), layers[2], 10_000, "KiCad's bottom copper and the GDS")

    for reference, (name, pads) in found["footprints"].items():
        require(found["library"].get(name) == pads, f"the library's {name} is not the board's {reference}")
    with (folder / "bom.csv").open(encoding="utf-8", newline="") as file:
        soldered = {
            name for row in csv.DictReader(file) if row["Package"] for name in row["Designators"].split(", ")
        }
    require(soldered | {"FL1"} == set(found["footprints"]), "the board's parts are not those of the bill")
    require(any(mark(folder) in text for text in found["silkscreen"]), "the silkscreen has no mark")
    return f"no violations and nothing unconnected; {len(soldered)} parts; the copper is that of the GDS"


if __name__ == "__main__":
    run(check)
