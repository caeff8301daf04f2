"""Builds specs, and holds each to its mask and to its `filter-wide.s2p` in the independent solver.

    python benches/mask_check.py DRFILTER OUT SPEC...

Prints a row of a Markdown table for each, and exits with 1 if any misses. The two solvers may differ by 1 dB
in return loss and rejection, 0.1 dB in loss, and 0.5 % in the frequency of each peak above -40 dB. Solutions
are kept in OUT, by structure. Needs ngsolve, scipy, pypardiso, scikit-rf and pyyaml; a filter takes minutes.
"""

import hashlib
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import lean
import ngsolve
import numpy as np
import numpy.typing as npt
import scipy.linalg
import skrf
import yaml
from designs import judge, mask

Array = npt.NDArray[np.float64]
# One factorisation a little above the centre serves the whole span, with this many Krylov blocks.
SHIFT, STEPS = 1.15, 24
SPAN = (0.7, 1.5)


def solve(structure: dict[str, Any], centre: float, width: float) -> dict[str, Any]:
    """The sweep from port 1 to each other, with points on every resonance, and the modes near the band."""
    with ngsolve.TaskManager():
        model = lean.Model(structure, SHIFT * centre / 1e9, steps=STEPS, unfolded=True)
    # The skin depth was taken at the shift, and the band's loss needs that at the centre.
    model.stiffness = model.stiffness.real + 1j * model.stiffness.imag * np.sqrt(SHIFT)
    hz = [
        centre * np.linspace(*SPAN, 801),
        centre + width * np.linspace(-5, 5, 1001 + 3000 * (len(structure["ports"]) > 2)),
    ]
    for ratio in np.linspace(*SPAN, 17):
        squares = scipy.linalg.eigvals(model.loaded(ratio * centre / 1e9), model.mass)
        poles = np.sqrt(squares.astype(complex)) * 299.792458e9 / (2 * np.pi)
        near = poles[np.abs(poles.real / centre - ratio) < 0.03]
        hz += [pole.real + abs(pole.imag) * np.linspace(-2, 2, 9) for pole in near]
    points = np.unique(np.concatenate(hz).round())
    points = points[(points >= SPAN[0] * centre) & (points <= SPAN[1] * centre)]
    loss = -20 * np.log10(np.abs([model.s_parameters(f / 1e9) for f in points]))
    sweeps = [
        {
            "hz": list(points),
            "loss_db": list(loss[:, port, 0]),
            "return_loss_db": list(loss[:, [0, port], [0, port]].min(1)),
        }
        for port in range(1, len(structure["ports"]))
    ]
    model.near = centre / 1e9
    return {"sweeps": sweeps, "modes": [model.modes(0.1)]}


def peaks(hz: Array, loss: Array, most: float) -> Array:
    """The frequencies at which the transmission peaks, with less than some loss."""
    return hz[1:-1][(loss[1:-1] < loss[:-2]) & (loss[1:-1] <= loss[2:]) & (loss[1:-1] < most)]


def wide(
    folder: Path, port: int, sweep: dict[str, list[float]], centre: float, width: float
) -> tuple[str, bool]:
    """How far the worst of a bandpass's spurious peaks is from one of ours."""
    network = skrf.Network(str(next(folder.glob("filter-wide.s?p"))))
    ours = peaks(network.f, -network.s_db[:, port, 0], 50)
    theirs = peaks(np.array(sweep["hz"]), np.array(sweep["loss_db"]), 40)
    errors = [np.abs(ours / hz - 1).min() for hz in theirs if abs(hz - centre) > width]
    return f"{len(errors)} peaks within {100 * max(errors, default=0):.2f} %", max(errors, default=0) <= 0.005


def row(drfilter: str, spec: Path, folder: Path) -> tuple[str, bool]:
    built = subprocess.run([drfilter, "build", spec, "-o", folder, "--keep-failing"], capture_output=True)
    if not (folder / "design.json").exists():
        return f"| `{spec.stem}` | Refused |", False
    design, text = json.loads((folder / "design.json").read_text()), (folder / "structure.yaml").read_text()
    asked, structure = design["spec"]["filter"], yaml.safe_load(text)
    centre, width = asked["centre"], asked["bandwidth"]
    digest = hashlib.sha256(json.dumps([structure, centre, width]).encode()).hexdigest()
    saved = folder.parent / f"{spec.stem}-wide-{digest[:12]}.json"
    if not saved.exists():
        saved.write_text(json.dumps(solve(structure, centre, width)))
    solved = json.loads(saved.read_text())
    cells = []
    for port, (own, sweep) in enumerate(
        zip(asked.get("channels", [asked]), solved["sweeps"], strict=True), 1
    ):
        to_jacks = np.array(sweep["loss_db"]) + design["solved"].get("port_lines_db", 0)
        cells += mask(own, {**sweep, "loss_db": list(to_jacks)}, 1)
        if "pass" not in own:
            near = np.abs(np.array(sweep["hz"]) - centre) <= 2.5 * width
            band = {key: list(np.array(values)[near]) for key, values in sweep.items()}
            cells += judge(design, {**solved, "sweeps": [band]})[:3]
        if asked["type"] == "bandpass":
            cells.append(wide(folder, port, sweep, centre, width))
    zeros = len(design["network"].get("zeros", {}).get("hz", []))
    found = "; ".join(cell if met else f"**{cell}**" for cell, met in cells)
    line = f"| `{spec.stem}` | {design['network']['order']}, {zeros} | {found} |"
    return line, all(met for _, met in cells) and not built.returncode


def main(drfilter: str, out: str, *specs: str) -> int:
    print("| Spec | Pucks, zeros | In the independent solver, dB |\n| --- | --- | --- |")
    missed = 0
    for spec in map(Path, specs):
        text, met = row(drfilter, spec, Path(out, spec.stem))
        print(text, flush=True)
        missed += not met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
