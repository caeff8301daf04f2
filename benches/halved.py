"""The independent solver's model of a structure that is its own mirror image, in half the memory.

    python benches/halved.py STRUCTURE.yaml --near GHZ ...

The first half of the length is meshed by `fullwave.py`, and solved by `lean.py` with a magnetic wall in the
middle and then an electric one. Together, those even and odd fields span the whole. The ports and lumped
parts are joined to them afterwards, so only their shapes need be mirrored. A structure that is not symmetric
is refused.
"""

import sys
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

import lean
import numpy as np
import scipy.linalg
from netgen import occ
from timing import REFERENCE

sys.path.insert(0, str(REFERENCE))
import fullwave  # noqa: E402

Item = dict[str, Any]
# Two points are one if they are this near, in mm.
NEAR = 1e-6
# `fullwave.py` takes any other outer face for metal, unless its name starts so.
MIRROR = "gap_mirror"
# These do not bear on the mesh.
VALUES = {"adjuster", "impedance", "r_ohm", "l_nh", "c_pf", "varactor"}


def described(item: Item) -> tuple[lean.Array, Item]:
    """The points that place an item, in their order along it, and all else that the mesh has of it."""
    rest = {key: value for key, value in item.items() if key not in VALUES}
    for kind in {"line", "arc", "circle"} & set(rest):
        rest |= {"kind": kind, **rest.pop(kind)}
    if "polygon" in rest:
        return np.array(rest.pop("polygon"), float), rest
    if "centre" in rest:
        angles = np.radians(np.linspace(rest.pop("from"), rest.pop("to"), 3))
        return rest.pop("centre") + rest["radius"] * np.column_stack([np.cos(angles), np.sin(angles)]), rest
    if "from" in rest:
        return np.array([rest.pop("from"), rest.pop("to")], float), rest
    return np.array([[rest.pop("x"), rest.pop("y")]], float), rest


def images(items: list[Item], length: float) -> lean.Array:
    """Column i has 1 in the row of item i's mirror image, or -1 if that runs the other way."""
    known, found = [described(item) for item in items], np.zeros((len(items), len(items)))
    for index, (points, rest) in enumerate(known):
        image = (length, 0) + points * (-1, 1)
        starts = range(len(points) if "polygon" in items[index] else 1)
        ways = [(sign, np.roll(image[::sign], start, axis=0)) for sign in (1, -1) for start in starts]
        twins = [
            (twin, sign)
            for twin, (own, others) in enumerate(known)
            for sign, way in ways
            if others == rest and own.shape == way.shape and np.abs(own - way).max() < NEAR
        ]
        if not twins:
            raise ValueError(f"the structure is not symmetric: nothing mirrors {items[index]}")
        found[twins[0][0], index] = twins[0][1]
    return found


def first_half(glue: Callable[..., occ.TopoDS_Shape], box: Item, shapes: list[Any]) -> occ.TopoDS_Shape:
    middle = box["length"] / 2
    half = occ.Box(occ.Pnt(-1, -1, -1), occ.Pnt(middle, box["width"] + 1, box["height"] + 1))
    half.faces.Max(occ.X).name = MIRROR
    kept = [shape for shape in shapes if shape.bounding_box[0].x < middle - NEAR]
    return glue([shape * half if shape.bounding_box[1].x > middle + NEAR else shape for shape in kept])


class Model(lean.Model):
    def solve(self, meshed: Callable[[], lean.Meshed]) -> lean.Reduced:
        box, glue = self.structure["housing"], occ.Glue
        for kind in "screws", "bodies", "copper", "vias":
            images(self.structure.get(kind, []), box["length"])
        # The mirror image of a current round a puck circles the other way.
        twins = scipy.linalg.block_diag(images(self.gaps, box["length"]), -images(self.pucks, box["length"]))
        with patch.object(occ, "Glue", lambda shapes: first_half(glue, box, shapes)):
            mesh, materials = meshed()
        even, odd = (self.reduce(mesh, materials, "housing|copper" + wall) for wall in ("", f"|{MIRROR}"))
        return lean.Reduced(
            even.unknowns + odd.unknowns,
            scipy.linalg.block_diag(even.stiffness, odd.stiffness),
            scipy.linalg.block_diag(even.mass, odd.mass),
            np.vstack([even.loads + even.loads @ twins, odd.loads - odd.loads @ twins]) / np.sqrt(2),
            np.concatenate([even.last_block, odd.last_block]),
        )


if __name__ == "__main__":
    fullwave.Model = Model
    fullwave.main()
