"""The independent solver's model, built in less memory and time.

    python benches/lean.py STRUCTURE.yaml --near GHZ ...

The mesh, the elements, the forms and the Krylov space are those of `fullwave.py`, so the results agree to
rounding. Only the linear algebra differs: half of each symmetric matrix is stored, PARDISO factorises it, and
the basis grows a block at a time in a scratch file. Needs pypardiso as well.
"""

import sys
import tempfile
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import ngsolve as ng
import numpy as np
import numpy.typing as npt
import scipy.linalg
import scipy.sparse
import unfold
from pypardiso import PyPardisoSolver
from timing import REFERENCE

sys.path.insert(0, str(REFERENCE))
import fullwave  # noqa: E402

Array = npt.NDArray[np.float64]
Half: TypeAlias = scipy.sparse.csr_matrix
Materials = dict[str, tuple[float, float]]
Meshed = tuple[ng.Mesh, Materials]
# How many vectors of the basis are multiplied at once.
CHUNK = 24


def upper_half(form: ng.comp.SumOfIntegrals) -> Half:
    """The matrix of a symmetric form, from its diagonal up."""
    matrix = ng.BilinearForm(form, symmetric=True, symmetric_storage=True).Assemble().mat
    values, columns, starts = (np.asarray(part) for part in matrix.CSR())
    return scipy.sparse.csr_matrix((values, columns, starts.astype(np.int32)), shape=matrix.shape).T.tocsr()


def spilled(half: Half) -> Half:
    """The same matrix in scratch files, whose pages make way for the factor when memory is short."""
    for name in "data", "indices":
        part = getattr(half, name)
        with tempfile.TemporaryFile() as file:
            mapped = np.memmap(file, part.dtype, "w+", shape=part.shape)
        mapped[:] = part
        setattr(half, name, mapped)
    return half


def times(half: Half, block: Array) -> Array:
    return np.asarray(half @ block + half.T @ block - half.diagonal()[:, None] * block)


def project(half: Half, basis: Array) -> Array:
    half.setdiag(half.diagonal() / 2)
    half.eliminate_zeros()
    parts = [basis @ (half @ basis[i : i + CHUNK].T) for i in range(0, len(basis), CHUNK)]
    return np.asarray(np.hstack(parts) + np.hstack(parts).T)


def krylov(system: Half, mass: Half, block: Array, steps: int) -> Array:
    """Rows that are orthonormal in the mass and span the space."""
    solver = PyPardisoSolver(mtype=-2)
    # From 1: these settings, nested dissection, no refinement, tiny pivots perturbed, 2 x 2 pivots allowed.
    for index, value in {1: 1, 2: 2, 8: 0, 10: 13, 21: 1}.items():
        solver.set_iparm(index, value)
    solver.factorize(system)
    size, width = block.shape
    with tempfile.TemporaryFile() as file:
        basis, weighted = np.memmap(file, np.float64, "w+", shape=(2, steps * width, size))
    for done in range(0, steps * width, width):
        block = np.ascontiguousarray(solver.solve(system, block))
        for _ in range(2):
            block -= basis[:done].T @ (weighted[:done] @ block)
        product = times(mass, block)
        for _ in range(2):
            factor = scipy.linalg.inv(scipy.linalg.cholesky(block.T @ product))
            block, product = block @ factor, product @ factor
        basis[done : done + width], weighted[done : done + width] = block.T, product.T
        block = product
    solver.free_memory(everything=True)
    return np.asarray(basis)


class Reduced(NamedTuple):
    """The forms on a Krylov space."""

    unknowns: int
    stiffness: npt.NDArray[np.inexact[Any]]
    mass: npt.NDArray[np.inexact[Any]]
    # A column for each gap, and then for each puck.
    loads: Array
    last_block: npt.NDArray[np.bool_]


class Model(fullwave.Model):  # type: ignore[misc]
    def __init__(
        self,
        structure: dict[str, Any],
        near: float,
        order: int = 3,
        levels: int = 1,
        steps: int = 10,
        unfolded: bool = False,
    ) -> None:
        fullwave.refuse_unknown(structure)
        self.structure, self.near, self.order, self.steps = structure, near, order, steps
        self.ports, self.lumped = structure.get("ports", []), structure.get("lumped", [])
        self.gaps, self.pucks = self.ports + self.lumped, structure.get("pucks", [])
        self.shift = (2 * np.pi * near / fullwave.LIGHT) ** 2
        build_mesh = unfold.build_mesh if unfolded else fullwave.build_mesh
        found = self.solve(lambda: build_mesh(structure, self.gaps, fullwave.LIGHT / near / 60, levels))
        self.unknowns, self.stiffness, self.mass, loads, self.last_block = found
        self.feeds, self.swirls = np.hsplit(loads, [len(self.gaps)])

    def solve(self, meshed: Callable[[], Meshed]) -> Reduced:
        return self.reduce(*meshed(), "housing|copper")

    def reduce(self, mesh: ng.Mesh, materials: Materials, metal: str) -> Reduced:
        """`metal` names the boundaries that have no electric field along them."""
        mesh.Curve(max(self.order, 3))
        whole = ng.HCurl(mesh, order=self.order, dirichlet=metal)
        u, v = ng.Compress(whole, active_dofs=whole.FreeDofs()).TnT()
        real = mesh.MaterialCF({name: e for name, (e, _) in materials.items()})
        lossy = mesh.MaterialCF({name: ng.Parameter(e * t) for name, (e, t) in materials.items()})

        x, y, z, gaps, pucks = ng.x, ng.y, ng.z, self.gaps, self.pucks
        stirs = [
            (ng.sin(a * y + z / 3), ng.cos(a * x + z / 5), ng.sin(a * (x + 2 * y))) for a in (0.07, 0.19)
        ]
        forms = [fullwave.unit_current(gap) * v.Trace() * ng.ds(f"gap{i}") for i, gap in enumerate(gaps)]
        forms += [ng.CF((p["y"] - y, x - p["x"], 0)) * v * ng.dx(f"puck{i}") for i, p in enumerate(pucks)]
        forms += [ng.CF(stir) * v * ng.dx for stir in stirs]
        loads = np.array([ng.LinearForm(form).Assemble().vec.FV().NumPy().copy() for form in forms]).T
        # A mesh of part of the structure lacks some.
        starts = loads if (felt := loads.any(axis=0)).all() else loads[:, felt]

        system = spilled(upper_half((ng.curl(u) * ng.curl(v) - self.shift * real * u * v) * ng.dx))
        basis = krylov(system, spilled(upper_half(real * u * v * ng.dx)), starts, self.steps)
        unit = np.eye(len(basis))
        stiffness = project(system, basis) + self.shift * unit + 0j
        mass = unit - 1j * project(upper_half(lossy * u * v * ng.dx), basis)
        if (skin := self.skin_depth(mesh)) is not None:
            walls = skin / 2 * ng.curl(u) * ng.curl(v) * ng.dx(element_boundary=True)
            stiffness += 1j * project(upper_half(walls), basis)
        last_block = np.arange(len(basis)) >= len(basis) - felt.sum()
        return Reduced(whole.ndof, stiffness, mass, basis @ loads[:, : -len(stirs)], last_block)


if __name__ == "__main__":
    fullwave.Model = Model
    fullwave.main()
