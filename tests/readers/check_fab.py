"""Reads the fab files with gerbonara and gerbv, and compares what they see with the GDS."""

import csv
import subprocess
import tempfile
import warnings
import zipfile
from pathlib import Path

import klayout.db as db
from artwork import NM_PER_MM, gds_layers, mark, region_of, require, require_same, run
from gerbonara import ExcellonFile, GerberFile, LayerStack
from gerbonara.graphic_objects import Line, Region
from gerbonara.utils import MM, LengthUnit

AREAS = {"gtl": 1, "gbl": 2, "gts": 4, "gbs": 5}


def point(x: float, y: float, unit: LengthUnit = MM) -> db.Point:
    return db.Point(round(MM(x, unit) * NM_PER_MM), round(MM(y, unit) * NM_PER_MM))


def image(layer: GerberFile) -> db.Region:
    """What a layer of regions and straight lines covers."""
    found = db.Region()
    for item in layer.objects:
        require(item.polarity_dark and isinstance(item, Region | Line), f"an unexpected {item}")
        if isinstance(item, Region):
            found.insert(db.Polygon([point(x, y, item.unit) for x, y in item.outline]))
        else:
            width = round(item.aperture.equivalent_width(MM) * NM_PER_MM)
            found.insert(
                db.Path(
                    [point(x, y, item.unit) for x, y in (item.p1, item.p2)],
                    width,
                    width // 2,
                    width // 2,
                    True,
                )
            )
    return found.merged()


def through_gerbv(file: Path, export: str, scratch: Path) -> Path:
    """The file as gerbv writes it again. It reports faults on standard error, and still exits with 0."""
    copy = scratch / file.name
    result = subprocess.run(["gerbv", "-x", export, "-o", copy, file], capture_output=True, check=False)
    require(result.returncode == 0 and not result.stderr, f"gerbv on {file.name}: {result.stderr[:500]!r}")
    return copy


def check_holes(drills: ExcellonFile, holes: db.Region, within_nm: int) -> None:
    require(len(drills.objects) == holes.count(), f"{len(drills.objects)} drills for {holes.count()} holes")
    boxes = db.Region()
    for drill in drills.objects:
        radius = round(drill.tool.equivalent_width(MM) * NM_PER_MM / 2)
        centre = point(drill.x, drill.y, drill.unit)
        boxes.insert(db.Box(centre, centre).enlarged(radius))
    require_same(boxes, holes.extents(), within_nm, "the drills and the GDS's holes")


def check_placement(folder: Path, paste: db.Region) -> None:
    with (folder / "placement.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, strict=True))
    with (folder / "bom.csv").open(encoding="utf-8", newline="") as file:
        bill = {
            name: row["Value"]
            for row in csv.DictReader(file)
            if row["Package"]
            for name in row["Designators"].split(", ")
        }
    require({row["Designator"]: row["Val"] for row in rows} == bill, "the placed parts are not the bill's")
    reflowed = [row for row in rows if row["Fitting"] == "reflow"]
    require(paste.count() == 2 * len(reflowed), f"{paste.count()} patches of paste for {len(reflowed)} parts")
    pads = [patch.bbox().center() for patch in paste.each()]
    for row in reflowed:
        centre = point(float(row["Mid X"]), float(row["Mid Y"]))
        back = db.ICplxTrans(1, -float(row["Rotation"]), False, 0, 0)
        a, b = (back * (pad - centre) for pad in sorted(pads, key=centre.distance)[:2])
        require((a + b).length() < 500 and abs(a.y) < 500, f"{row['Designator']} is not on its pads")


def check(folder: Path) -> str:
    files = {file.suffix[1:]: file for file in (folder / "gerber").iterdir()}
    with zipfile.ZipFile(folder / "gerber.zip") as archive:
        packed = {name: archive.read(name) for name in archive.namelist()}
    require(packed == {file.name: file.read_bytes() for file in files.values()}, "the ZIP is not the folder")
    require(all(mark(folder).encode() in text for text in packed.values()), "a file has no mark")

    gds = gds_layers(folder)
    gerbers = {kind: file for kind, file in files.items() if kind.startswith("g")}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", ResourceWarning)
        stack = LayerStack.open(folder / "gerber")
        images = {kind: image(GerberFile.open(file)) for kind, file in gerbers.items()}
        check_holes(ExcellonFile.open(files["drl"]), gds[3], 200)
    for role in "top copper", "bottom copper", "top mask", "bottom mask", "top silk", "mechanical outline":
        require(stack[role].objects, f"gerbonara finds no {role}")
    for kind, layer in AREAS.items():
        require_same(images[kind], gds[layer], 2, f"gerbonara's {kind} and the GDS")
    require(images["gm1"].bbox() == gds[20].bbox().enlarged(25_000), "the outline is not the GDS's")

    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        # These warnings are about gerbv's own writing, whose unit is 25.4 nm, or 2.54 um for drills.
        warnings.simplefilter("ignore")
        for kind, file in gerbers.items():
            copy = through_gerbv(file, "rs274x", Path(scratch))
            if kind in AREAS:
                require_same(
                    image(GerberFile.open(copy)), gds[AREAS[kind]], 100, f"gerbv's {kind} and the GDS"
                )
        check_holes(ExcellonFile.open(through_gerbv(files["drl"], "drill", Path(scratch))), gds[3], 30_000)

    paste = images.get("gtp", region_of([]))
    require((paste - (gds[1] & images["gts"])).sized(-500).is_empty(), "paste lies off the bare copper")
    require(
        (images["gto"] & (images["gts"] + gds[14] + gds[3])).is_empty(), "ink lies on bare board or a hole"
    )
    require((images["gto"] - gds[20]).is_empty(), "ink lies off the board")
    require(
        (gds[10] - images["gts"] - paste.sized(500_000)).is_empty(), "mask lies in the cavity, off the pads"
    )
    check_placement(folder, paste)
    return f"{len(gerbers)} layers and {gds[3].count()} holes read cleanly and are those of the GDS"


if __name__ == "__main__":
    run(check)
