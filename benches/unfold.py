"""Makes the independent solver's mesh finer wherever its curved elements would fold over.

They do so at the rim of a thin round plate, and where that nearly touches a disc. The loss in a metal is
integrated over the faces of the elements, so a folded one can add several decibels.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest.mock import patch

import ngsolve as ng
import numpy as np
from netgen import meshing, occ
from timing import REFERENCE

sys.path.insert(0, str(REFERENCE))
import fullwave  # noqa: E402

# The most meshes to make, and the new size of the elements at a fold over that of the folded one.
MOST_MESHES, FINER = 4, 0.22
Spot = tuple[float, float, float, float]


def folds(mesh: ng.Mesh) -> list[Spot]:
    """The middle and the length of each element whose Jacobian changes sign."""
    mesh.Curve(3)
    jacobian, found = ng.Det(ng.specialcf.JacobianMatrix(3)), []
    rules = {kind: ng.IntegrationRule(kind, 6) for kind in (ng.TET, ng.PRISM, ng.PYRAMID, ng.HEX)}
    for element in mesh.Elements():
        if (mapping := mesh.GetTrafo(element)).curved:
            values = np.ravel(jacobian(mapping(rules[element.type])))
            if values.min() * values.max() <= 0:
                corners = np.array([mesh[vertex].point for vertex in element.vertices])
                x, y, z = corners.mean(axis=0)
                found.append((x, y, z, float(np.linalg.norm(np.ptp(corners, axis=0)))))
    return found


def restricted(
    generate: Callable[..., meshing.Mesh], spots: list[Spot], geometry: occ.OCCGeometry, **settings: float
) -> meshing.Mesh:
    parameters = meshing.MeshingParameters(**settings)
    for x, y, z, length in spots:
        parameters.RestrictH(x, y, z, FINER * length)
    return generate(geometry, mp=parameters)


def build_mesh(
    structure: dict[str, Any], gaps: list[dict[str, Any]], edge: float, levels: int
) -> tuple[ng.Mesh, dict[str, tuple[float, float]]]:
    """As `fullwave.build_mesh`. It says on standard error how many folds each mesh has."""
    generate, spots = occ.OCCGeometry.GenerateMesh, list[Spot]()
    for _ in range(MOST_MESHES):
        own = partial(restricted, generate, spots)
        with patch.object(
            occ.OCCGeometry, "GenerateMesh", lambda geometry, own=own, **keys: own(geometry, **keys)
        ):
            mesh, materials = fullwave.build_mesh(structure, gaps, edge, levels)
        found = folds(mesh)
        print(f"{len(found)} of {mesh.ne} elements are folded", file=sys.stderr)
        if not found:
            break
        spots += found
    return mesh, materials
