"""The `bodies` of structure.yaml, sorted by the part that each becomes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import klayout.db as db
import yaml
from artwork import NM_PER_MM, region_of, require

Body = dict[str, Any]


@dataclass
class Bodies:
    """The partitions that stand on the board and those over a track, then the circles of the round bodies."""

    feet: list[Body]
    roofs: list[Body]
    bores: list[Body]
    discs: list[Body]
    rods: list[Body]
    plates: list[Body]
    trimmers: list[Body]


def read_structure(folder: Path) -> dict[str, Any]:
    return dict(yaml.safe_load((folder / "structure.yaml").read_text(encoding="utf-8")))


def bodies_of(structure: dict[str, Any]) -> Bodies:
    found = Bodies([], [], [], [], [], [], [])
    for body in structure.get("bodies", []):
        at_lid = abs(body["top"] - structure["housing"]["height"]) < 1e-6
        if body.get("metal") and "adjuster" in body:
            (found.trimmers if at_lid else found.plates).append(body["circle"])
        elif body.get("metal"):
            (found.roofs if body["bottom"] > 0 else found.feet).append(body)
        elif "adjuster" not in body:
            found.bores.append(body["circle"])
        else:
            (found.rods if at_lid else found.discs).append(body["circle"])
    return found


def plan(prisms: list[Body]) -> db.Region:
    """What some polygonal bodies cover, in nanometres."""
    return region_of([(x * NM_PER_MM, y * NM_PER_MM) for x, y in body["polygon"]] for body in prisms)


def require_feet(copper: db.Region, folder: Path, what: str) -> None:
    """Fails unless each partition stands on copper, and a track apart from that passes under each roof."""
    bodies = bodies_of(read_structure(folder))
    feet = plan(bodies.feet)
    require((feet - copper).sized(-10).is_empty(), f"{what}: a partition stands on no copper")
    for roof in bodies.roofs:
        link = copper.overlapping(plan([roof]).sized(-10))
        require(not link.is_empty(), f"{what}: no track passes under {roof['polygon']}")
        require(link.interacting(feet).is_empty(), f"{what}: the link under {roof['polygon']} touches a wall")
