"""Reads layout.gds with gdstk and KLayout, and compares it with structure.yaml as PyYAML reads that."""

import cmath
import math
from pathlib import Path
from typing import Any

import gdstk
from artwork import NM_PER_MM, gds_layers, mark, region_of, require, require_same, run
from bodies import bodies_of, plan, read_structure, require_feet

# Twice the 0.5 um by which the artwork's polygons may stray from true arcs.
TOLERANCE_NM = 1000

Polygon = list[tuple[float, float]]


def nanometres(points: list[complex]) -> Polygon:
    return [(point.real * NM_PER_MM, point.imag * NM_PER_MM) for point in points]


def arc(centre: complex, radius: float, start: float, end: float) -> list[complex]:
    steps = 2000
    return [
        centre + cmath.rect(radius, math.radians(start + (end - start) * i / steps)) for i in range(steps + 1)
    ]


def outline(item: dict[str, Any]) -> Polygon:
    if "line" in item:
        start, end = complex(*item["line"]["from"]), complex(*item["line"]["to"])
        side = 1j * (end - start) / abs(end - start) * item["line"]["width"] / 2
        return nanometres([start - side, end - side, end + side, start + side])
    if "arc" in item:
        centre, radius, half = (
            complex(*item["arc"]["centre"]),
            item["arc"]["radius"],
            item["arc"]["width"] / 2,
        )
        ends = item["arc"]["from"], item["arc"]["to"]
        return nanometres(arc(centre, radius + half, *ends) + arc(centre, radius - half, *ends)[::-1])
    return nanometres([complex(*corner) for corner in item["polygon"]])


def discs(items: list[dict[str, float]]) -> list[Polygon]:
    return [nanometres(arc(complex(item["x"], item["y"]), item["diameter"] / 2, 0, 360)) for item in items]


def holds_text(value: object) -> bool:
    """YAML 1.1 reads a number such as `8e-5` as text."""
    if isinstance(value, dict):
        value = [each for key, each in value.items() if key != "adjuster"]
    return any(map(holds_text, value)) if isinstance(value, list) else isinstance(value, str)


def check(folder: Path) -> str:
    library = gdstk.read_gds(str(folder / "layout.gds"))
    require(math.isclose(library.unit, 1e-6) and math.isclose(library.precision, 1e-9), "the units are wrong")
    (cell,) = library.cells
    require(
        isinstance(cell, gdstk.Cell) and any(mark(folder) in label.text for label in cell.labels), "no mark"
    )

    structure = read_structure(folder)
    require(not holds_text(structure), "a number of the structure reads as text")
    layers = gds_layers(folder)
    length, width = structure["housing"]["length"], structure["housing"]["width"]
    cavity = region_of([nanometres([0, length, complex(length, width), complex(0, width)])])
    bodies = bodies_of(structure)
    feet = plan(bodies.feet)
    copper = region_of(outline(item) for item in structure["copper"] + structure["ports"]) + feet
    require_same(layers[10], cavity, 2, "layer 10 and the housing")
    require_same(layers[1] & cavity, copper, TOLERANCE_NM, "layer 1 and the structure's copper")
    require_same(layers[2] & cavity, cavity, 2, "layer 2 and a whole ground plane")
    require_feet(layers[1], folder, "layer 1")
    parts = {
        11: region_of(discs(structure["pucks"])) - region_of(discs(bodies.bores)),
        13: region_of(discs(structure.get("screws", []) + bodies.rods + bodies.trimmers)),
        15: feet,
        16: plan(bodies.roofs),
        17: region_of(discs(bodies.discs)),
        18: region_of(discs(bodies.plates)),
    }
    for layer, wanted in parts.items():
        require((layer in layers) != wanted.is_empty(), f"layer {layer} is missing, or has no cause")
        if layer in layers:
            require_same(layers[layer], wanted, TOLERANCE_NM, f"layer {layer} and the structure")
    floor, vias = cavity - feet, region_of(discs(structure.get("vias", [])))
    require_same(floor - layers[3], floor - vias, TOLERANCE_NM, "layer 3 and the structure's vias")
    return f"{layers[1].count()} pieces of top copper and {layers[3].count()} holes agree with the structure"


if __name__ == "__main__":
    run(check)
