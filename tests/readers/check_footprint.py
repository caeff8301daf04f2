"""Pours ground over a new board that holds the filter's footprint, and looks for copper under the cover."""

import re
import tempfile
from pathlib import Path

from artwork import NM_PER_MM, ask_pcbnew, copy_of_board, gds_layers, region_of, require, require_same, run
from bodies import require_feet

# The cover's outside is milled to 0.2 mm at best, and it slides on its screws.
LEAST_MARGIN_NM = 300_000
# What KiCad's rule check must call each thing that a user might put in the cavity.
INTRUDERS = {
    "track": "items_not_allowed",
    "via": "items_not_allowed",
    "inner track": "items_not_allowed",
    "part": "courtyards_overlap",
}


def faults(report: str) -> set[str]:
    return set(re.findall(r"^\[(\w+)\]", report, re.M))


def check(folder: Path) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        found = ask_pcbnew("host", copy_of_board(folder, Path(scratch)))

    layers = gds_layers(folder)
    cavity, cover = layers[10], layers[14]
    poured = region_of(found["top_pour"])
    require((poured - cover).area() > cover.area() / 10, "the pour did not fill")
    for name, area in ("cavity", cavity), ("mouse holes", cover - cavity):
        # A pour that stops at an edge strays over it by rounding alone.
        added = ((poured & area) - layers[1]).sized(-10)
        require(added.is_empty(), f"the pour adds copper to {added.area() / area.area():.1%} of the {name}")
    require_same(region_of(found["top"]) & cavity, layers[1] & cavity, 20, "the poured cavity and the GDS")
    require_feet(region_of(found["top"]), folder, "the poured footprint")
    # A plane stands back from the wall's holes, on a layer where they may have no pad.
    floor = cavity.sized(-NM_PER_MM) - layers[3].sized(NM_PER_MM)
    require((floor - region_of(found["inner_pour"])).is_empty(), "an inner ground plane is cut away")
    require((cavity - region_of(found["bottom"])).is_empty(), "with no pour, the ground plane is not whole")
    require_same(region_of(found["mask"]) & cover, layers[4] & cover, 20, "the footprint's mask and the GDS")
    corner = cover.bbox().enlarged(LEAST_MARGIN_NM).p2
    require(region_of(found["mask"]).bbox().contains(corner), "the footprint's mask has no margin")

    # The bias lines are the user's to join, and the stubs that stand for the user's tracks lead nowhere.
    left = faults(found["drc"]) - {"unconnected_items", "track_dangling"}
    require(not left, f"on a new board: {found['drc'][:3000]}")
    for intruder, fault in INTRUDERS.items():
        require(fault in faults(found["intruders"][intruder]), f"KiCad allows a {intruder} in the cavity")
    return "a pour adds nothing under the cover, and a track, a via or a part in the cavity is an error"


if __name__ == "__main__":
    run(check)
