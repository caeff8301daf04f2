"""A virtual build: a design's structure with real errors in it, to be adjusted and measured."""

import hashlib
import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import skrf
import yaml
from designs import judge, mask
from timing import run

Array = npt.NDArray[np.float64]
Waves = npt.NDArray[np.complex128]
# Between pucks in permittivity, and in the place of each along x and y in mm.
SPREAD, PLACEMENT = 0.002, 0.07
# The cables' delay in ns at each port, what each passes, and the analyser's noise.
DELAYS, CABLE, NOISE = np.array([3.1, 4.6, 3.9]), 0.95, 1e-3


class Build:
    """`solver` is `lean` for the independent solver, or else the path of `drfilter`.

    Solutions are kept beside `folder`, by structure.
    """

    def __init__(self, folder: Path, solver: str, lot: float, seed: int) -> None:
        self.folder, self.solver, self.lot, self.seed = folder, solver, lot, seed
        self.design = json.loads((folder / "design.json").read_text())
        self.structure = yaml.safe_load((folder / "structure.yaml").read_text())
        self.centre, self.width = (self.design["spec"]["filter"][key] for key in ("centre", "bandwidth"))
        self.moves: dict[str, float] = {}
        self.ports = len(self.structure["ports"])
        chance = np.random.default_rng(seed)
        for puck in self.structure["pucks"]:
            axis, ceramic = (puck["x"], puck["y"]), puck["permittivity"]
            shift = [float(by) for by in chance.uniform(-PLACEMENT, PLACEMENT, 2)]
            places = [puck]
            for body in self.structure.get("bodies", []):
                if (body.get("circle", {}).get("x"), body.get("circle", {}).get("y")) != axis:
                    continue
                if body.get("permittivity") == ceramic:
                    body["permittivity"] *= 1 + lot
                if "adjuster" not in body:
                    places.append(body["circle"])
            puck["permittivity"] *= (1 + lot) * (1 + float(chance.uniform(-SPREAD, SPREAD)))
            for place in places:
                place["x"], place["y"] = axis[0] + shift[0], axis[1] + shift[1]

    def move(self, adjuster: str, mm: float) -> None:
        """To the nearest micrometre, as a hand might."""
        mm, lid = round(mm, 3), self.structure["housing"]["height"] - 1e-6
        self.moves[adjuster] = self.moves.get(adjuster, 0) + mm
        for screw in self.structure.get("screws", []):
            screw["depth"] += mm * (screw.get("adjuster") == adjuster)
        for body in self.structure.get("bodies", []):
            if body.get("adjuster") == adjuster:
                body["bottom"] = round(body["bottom"] - mm, 9)
                body["top"] = round(body["top"] - mm * (body["top"] < lid), 9)

    def follow(self, advice: dict[str, Any]) -> None:
        for move in advice["moves"]:
            self.move(move["adjuster"], move["move_mm"] or 0)

    def depths(self) -> list[str]:
        """The flag that tells `tune` of the moves so far."""
        given = ",".join(f"{name}={mm:+.3f}" for name, mm in self.moves.items())
        return ["--depths", given] if given else []

    def solve(self, hz: Array) -> tuple[Waves, list[dict[str, Any]]]:
        if self.solver == "lean":
            import lean
            import ngsolve

            with ngsolve.TaskManager():
                model = lean.Model(self.structure, self.centre / 1e9, unfolded=True)
            return np.array([model.s_parameters(f / 1e9) for f in hz]), model.modes(0.06)
        with tempfile.TemporaryDirectory() as scratch:
            drawn, swept = Path(scratch, "now.yaml"), f"{scratch}/now.s{self.ports}p"
            drawn.write_text(yaml.safe_dump(self.structure))
            flags = ["--near", str(self.centre / 1e9), "--span", "0.06", "--touchstone", swept, "--json"]
            sweep = ["--sweep", str(hz[0] / 1e9), str(hz[-1] / 1e9), str(len(hz))]
            modes = json.loads(run([self.solver, "solve", str(drawn), *flags, *sweep]).printed)["modes"]
            return skrf.Network(swept).s, modes

    def solved(self) -> tuple[Array, Waves, list[dict[str, Any]]]:
        """The frequencies, the S-matrix at each, and the modes."""
        hz = self.centre + max(
            0.05 * self.centre, (2.5 if self.ports == 2 else 1.5) * self.width
        ) * np.linspace(-1, 1, 4001)
        digest = hashlib.sha256(json.dumps([self.structure, self.solver == "lean"]).encode()).hexdigest()
        saved = self.folder.parent / f"{self.folder.name}-built-{digest[:12]}.npz"
        if not saved.exists():
            waves, modes = self.solve(hz)
            np.savez(saved, waves=waves, modes=json.dumps(modes))
        kept = np.load(saved)
        return hz, kept["waves"], json.loads(str(kept["modes"]))

    def measured(self, hz: Array) -> Waves:
        """Through cables, with noise."""
        known, waves, _ = self.solved()
        shape = (len(hz), self.ports, self.ports)
        entries = [np.interp(hz, known, entry) for entry in waves.reshape(len(known), -1).T]
        cables = CABLE * np.exp(-2j * np.pi * np.outer(hz / 1e9, DELAYS[: self.ports]))
        noise = np.random.default_rng(self.seed).normal(size=(*shape, 2)) @ [1, 1j] * NOISE / np.sqrt(2)
        return np.asarray(np.stack(entries, 1).reshape(shape) * cables[:, :, None] * cables[:, None] + noise)

    def save(self, file: Path) -> None:
        """A Touchstone file of all that the adjusters reach."""
        hz = self.centre + (0.03 * self.centre + self.width) * np.linspace(-1, 1, 1601)
        rows = np.column_stack([hz, self.measured(hz).reshape(len(hz), -1).view(float)])
        np.savetxt(file, rows, header="Hz S RI R 50")

    def verdict(self) -> list[tuple[str, bool]]:
        """Each requirement near the band, with no allowance, and whether it is met."""
        hz, waves, modes = self.solved()
        asked, loss = self.design["spec"]["filter"], -20 * np.log10(np.abs(waves))
        is_mask = "pass" in asked or "channels" in asked
        near = (np.abs(hz - self.centre) <= 5 * self.width) | is_mask

        def sweep(port: int) -> dict[str, list[float]]:
            through = loss[near, port, 0] + self.design["solved"].get("port_lines_db", 0)
            matched = np.minimum(loss[near, 0, 0], loss[near, port, port])
            return {"hz": list(hz[near]), "loss_db": list(through), "return_loss_db": list(matched)}

        if is_mask:
            masks = enumerate(asked.get("channels", [asked]), 1)
            return [cell for port, own in masks for cell in mask(own, sweep(port), 0)]
        try:
            return judge(self.design, {"sweeps": [sweep(1)], "modes": [modes]})
        except IndexError:
            return [("no band", False)]

    def meets_spec(self) -> bool:
        return all(met for _, met in self.verdict())
