"""Reads the STEP models with OpenCASCADE, the STL files with Gmsh and the DXF with ezdxf.

The cavity and the tuning screws are compared with structure.yaml, and the other holes with the board's GDS.
"""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import gmsh
from artwork import NM_PER_MM, gds_layers, mark, require, run
from ezdxf import recover

import yaml

# In millimetres. The GDS is exact to a nanometre, and the drawing gives micrometres.
CLOSE = 1e-3
# Drills for the coarse threads of ISO 2306, by the diameter of the clearance hole in the board.
TAP_DRILLS = {1.7: 1.25, 2.2: 1.6, 2.7: 2.05, 3.2: 2.5}
# The finest pitches of ISO 261.
FINE = {1: 0.2, 1.2: 0.2, 1.6: 0.2, 2: 0.25, 2.5: 0.35, 3: 0.35, 4: 0.5, 5: 0.5, 6: 0.75, 8: 0.75, 10: 0.75}

Box = tuple[float, ...]
# An axis's x and y, and a diameter.
Round = tuple[float, float, float]


@dataclass
class Model:
    """A STEP file as OpenCASCADE reads it."""

    volume: float
    box: Box
    planes: list[Box]
    # The heights that each cylinder spans.
    cylinders: dict[Round, tuple[float, float]]


def near(a: tuple[float, ...], b: tuple[float, ...]) -> bool:
    return math.dist(a, b) < CLOSE


def require_rounds(found: list[Round], wanted: list[Round], what: str) -> None:
    matched = len(found) == len(wanted) and all(any(near(a, b) for a in found) for b in wanted)
    require(matched, f"{what} are {sorted(found)}, not {sorted(wanted)}")


def read_step(path: Path) -> Model:
    gmsh.clear()
    gmsh.logger.start()
    gmsh.model.occ.importShapes(str(path), highestDimOnly=False)
    gmsh.model.occ.synchronize()
    complaints = [line for line in gmsh.logger.get() if not line.startswith("Info")]
    gmsh.logger.stop()
    require(not complaints, f"{path.name}: {complaints}")
    require(len(gmsh.model.getEntities(3)) == 1, f"{path.name} is not one solid")
    faces = gmsh.model.getEntities(2)
    require(
        all(len(gmsh.model.getAdjacencies(*face)[0]) == 1 for face in faces), f"{path.name} has a loose face"
    )
    edges = gmsh.model.getEntities(1)
    require(
        all(len(gmsh.model.getAdjacencies(*edge)[0]) == 2 for edge in edges), f"{path.name} is not closed"
    )
    model = Model(gmsh.model.occ.getMass(3, 1), gmsh.model.getBoundingBox(3, 1), [], {})
    for face in faces:
        box = gmsh.model.getBoundingBox(*face)
        if gmsh.model.getType(*face) == "Plane":
            model.planes.append(box)
        else:
            x, y, _, left, other, _ = gmsh.model.getValue(*face, [0, 0, math.pi, 0])
            axis = (
                round((x + left) / 2, 6),
                round((y + other) / 2, 6),
                round(math.hypot(x - left, y - other), 6),
            )
            model.cylinders[axis] = box[2], box[5]
    return model


def check_mesh(path: Path, model: Model) -> None:
    gmsh.clear()
    gmsh.merge(str(path))
    tags, numbers, _ = gmsh.model.mesh.getNodes()
    at = dict(zip(tags, numbers.reshape(-1, 3).tolist(), strict=True))
    triangles = gmsh.model.mesh.getElementsByType(2)[1].reshape(-1, 3).tolist()
    edges = Counter((triangle[i - 1], triangle[i]) for triangle in triangles for i in range(3))
    require(
        all(count == 1 == edges[b, a] for (a, b), count in edges.items()), f"{path.name} is not watertight"
    )
    volume = sum(
        ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) * (a[2] + b[2] + c[2]) / 6
        for a, b, c in ([at[tag] for tag in triangle] for triangle in triangles)
    )
    require(
        math.isclose(volume, model.volume, rel_tol=1e-3), f"{path.name} holds {volume}, not {model.volume}"
    )
    require(abs(min(point[2] for point in at.values())) < CLOSE, f"{path.name} is off the printer's bed")


def check_cover(
    cover: Model, structure: dict[str, Any], fixings: list[Round], exits: list[Any]
) -> list[Round]:
    """Gives the tapped holes."""
    housing, board = structure["housing"], structure["substrate"]
    length, width = housing["length"], housing["width"]
    depth, height = housing["height"] - board["thickness"] - board["copper_thickness"], cover.box[5]
    radius, inset = next((x, y) for x, y, size in cover.cylinders if near((x,), (size / 2,)) and 0 <= y <= x)
    corners = [(x, y, 2 * radius) for x in (radius, length - radius) for y in (inset, width - inset)]
    lid = (0, inset - radius, depth, length, width + radius - inset, depth)
    require(any(near(box, lid) for box in cover.planes), "the lid is misplaced")
    tuners = [(s["x"], s["y"], s["diameter"] - FINE.get(s["diameter"], 1.0)) for s in structure["screws"]]
    holes = [(x, y, TAP_DRILLS[round(size, 1)]) for x, y, size in fixings] + tuners
    require_rounds(list(cover.cylinders), corners + holes, "the cover's cylinders")

    slots = [box for box in cover.planes if box[5] - box[2] < CLOSE and CLOSE < box[2] < depth - CLOSE]
    slots = [
        box
        for box in slots
        if not any(near(((box[0] + box[3]) / 2, (box[1] + box[4]) / 2), h[:2]) for h in holes)
    ]
    require(len(slots) == len(exits), f"{len(slots)} mouse holes for {len(exits)} tracks")
    for track in exits:
        left, low, right, high = (
            side / NM_PER_MM for side in (track.left, track.bottom, track.right, track.top)
        )
        over = [
            box for box in slots if box[0] <= left and right <= box[3] and box[1] <= low and high <= box[4]
        ]
        require(over, f"the wall stands on the track at {left}, {low}")

    volume = (cover.box[3] - cover.box[0]) * (cover.box[4] - cover.box[1]) * height
    volume -= (length * width + (math.pi - 4 if inset else 2 * math.pi) * radius**2) * depth
    volume -= sum((box[3] - box[0]) * (box[4] - box[1]) * box[2] for box in slots)
    for axis, (low, high) in cover.cylinders.items():
        if any(near(axis, tuner) for tuner in tuners):
            require(near((low, high), (depth, height)), "a tuning screw's hole does not pierce the lid")
        if any(near(axis, hole) for hole in holes):
            volume -= math.pi * axis[2] ** 2 / 4 * (high - low)
    require(math.isclose(cover.volume, volume, rel_tol=1e-6), f"the cover holds {cover.volume}, not {volume}")
    return holes


def check_jig(jig: Model, structure: dict[str, Any], fixings: list[Round]) -> None:
    pins = [axis for axis, span in jig.cylinders.items() if span[0] < -CLOSE]
    fits = [any(near(pin, (x, y, size - 0.1)) for x, y, size in fixings) for pin in pins]
    require(fits == [True, True], "the jig's pins are not in the board's holes")
    bores = {axis: span for axis, span in jig.cylinders.items() if span[0] > CLOSE}
    pucks = [(puck["x"], puck["y"], puck["diameter"] + 0.1) for puck in structure["pucks"]]
    require_rounds(list(bores), pucks, "the jig's bores")
    puck = structure["pucks"][0]
    foot = puck["spacer"]["height"]
    require(
        all(foot < low < foot + puck["height"] - 0.5 for low, _ in bores.values()), "the jig misses the pucks"
    )


def check_drawing(folder: Path, cover: Model, structure: dict[str, Any], holes: list[Round]) -> None:
    drawing, auditor = recover.readfile(folder / "mechanical/cover.dxf")
    faults = [entry.message for entry in auditor.errors + auditor.fixes]
    require(not faults, f"ezdxf repairs {faults}")
    space = drawing.modelspace()
    # The drawing is from below, and its origin is the cover's corner.
    circles = [item.dxf for item in space.query("CIRCLE")]
    drawn = [(cover.box[0] + c.center.x, cover.box[1] - c.center.y, 2 * c.radius) for c in circles]
    require_rounds(drawn, holes, "the drawing's holes")
    shown = []
    dimension: Any
    for dimension in space.query("DIMENSION"):
        (label,) = (item.dxf.text for item in dimension.virtual_entities() if item.dxftype() == "TEXT")
        require(near((float(label),), (dimension.get_measurement(),)), f"the dimension {label} is false")
        shown.append(float(label))
    for size in structure["housing"]["length"], structure["housing"]["width"], cover.box[5]:
        require(any(near((size,), (label,)) for label in shown), f"{size} is not dimensioned")
    words = [item.dxf.text for item in space.query("TEXT")]
    rows = [words[i + 1 : i + 3] for i, word in enumerate(words) if re.fullmatch("[AB][0-9]+", word)]
    table = [
        (cover.box[0] + float(x), cover.box[1] + float(y)) for x, y in rows if x[0].isdigit() and "." in y
    ]
    require(all(any(near(row, hole[:2]) for row in table) for hole in holes), "the table lacks a hole")
    with (folder / "bom.csv").open(encoding="utf-8", newline="") as file:
        threads = [row["Value"].split()[0] for row in csv.DictReader(file) if "screw" in row["Description"]]
    for word in *threads, mark(folder):
        require(any(word in line for line in words), f"the drawing does not say {word}")


def check(folder: Path) -> str:
    structure = yaml.safe_load((folder / "structure.yaml").read_text(encoding="utf-8"))
    gds = gds_layers(folder)
    wall = gds[14] - gds[10]
    boxes = [hole.bbox().to_dtype(1 / NM_PER_MM) for hole in gds[3].inside(wall).each()]
    fixings = [(box.center().x, box.center().y, box.width()) for box in boxes if box.width() > 1.5]
    exits = [track.bbox() for track in (gds[1] & wall).not_interacting(gds[3]).each()]

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        models = {path.stem: read_step(path) for path in (folder / "mechanical").glob("*.step")}
        for name in models.keys() - {"cover"}:
            check_mesh(folder / f"mechanical/{name}.stl", models[name])
    finally:
        gmsh.finalize()
    cover, outline = models["cover"], gds[14].bbox().to_dtype(1 / NM_PER_MM)
    plan = outline.left, outline.bottom, 0, outline.right, outline.top
    require(near(cover.box[:5], plan), "the cover is not on its seat")
    holes = check_cover(cover, structure, fixings, exits)
    check_jig(models["jig"], structure, fixings)
    check_drawing(folder, cover, structure, holes)
    return f"{len(models)} solids; the cavity, {len(holes)} holes and {len(exits)} slots are the design's"


if __name__ == "__main__":
    run(check)
