"""Solves a built design with the independent solver, at its default settings.

    python benches/reference.py FOLDER RESULT.json [lean | halved]

The result holds the sweep and the modes at the centre setting, then at both ends of any tuning range.
`lean` builds the same model by way of `lean.py`, with any folds in its mesh refined, and `halved` solves a
symmetric structure so by way of `halved.py`.
"""

import importlib
import json
import sys
from pathlib import Path

import ngsolve
import numpy as np
from timing import REFERENCE

sys.path.insert(0, str(REFERENCE))
import fullwave  # noqa: E402


def main(folder: str, result: str, *lean: str) -> None:
    design = json.loads(Path(folder, "design.json").read_text())
    structure = fullwave.yaml.safe_load(Path(folder, "structure.yaml").read_text())
    centre, width = (design["spec"]["filter"][key] for key in ("centre", "bandwidth"))
    with ngsolve.TaskManager():
        if lean:
            model = importlib.import_module(lean[0]).Model(structure, centre / 1e9, unfolded=True)
        else:
            model = fullwave.Model(structure, centre / 1e9)
    steps = design["tuning"]["steps"] if design["tuning"] else []
    sweeps, modes = [], []
    for step in [None, *steps[:1], *steps[-1:]]:
        if step:
            varactors = [part for part in model.lumped if part.get("varactor")]
            each = step.get("varactors_pf", [step["varactor_pf"]] * len(varactors))
            for part, pf in zip(varactors, each, strict=True):
                part["c_pf"] = pf
        hz = (step["centre_hz"] if step else centre) + width * np.linspace(-5, 5, 1001)
        loss = -20 * np.log10(np.abs([model.s_parameters(f / 1e9) for f in hz]))
        matched = np.minimum(loss[:, 0, 0], loss[:, 1, 1])
        sweeps.append({"hz": list(hz), "loss_db": list(loss[:, 1, 0]), "return_loss_db": list(matched)})
        modes.append(model.modes(0.1))
    solved = {"unknowns": model.unknowns, "lean": bool(lean), "sweeps": sweeps, "modes": modes}
    Path(result).write_text(json.dumps(solved))


if __name__ == "__main__":
    main(*sys.argv[1:])
