"""Builds specs, has the independent solver solve what was drawn, and holds its response to each spec.

    python benches/designs.py [--lean | --halved] DRFILTER OUT SPEC...

Prints a row of a Markdown table for each spec, and exits with 1 if any misses. A design or a reference
solution that is already in OUT is used again. Needs ngsolve, scipy and pyyaml; a filter takes minutes, and
5 to 8 GB for each tuned puck. `--lean` gets the solutions from `lean.py`, in less of both, and
`--halved` those of a symmetric filter from `halved.py`, in less again.
"""

import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt
from timing import ROOT

Array = npt.NDArray[np.float64]


class Band(NamedTuple):
    offsets: Array  # from the centre, in Hz
    loss: Array  # in dB, beyond the least
    return_loss: Array
    centre: float
    width: float


def band(sweep: dict[str, list[float]], bandpass: bool) -> Band:
    hz, loss = np.array(sweep["hz"]), np.array(sweep["loss_db"]) - min(sweep["loss_db"])
    over = loss - 10 * np.log10(2)
    edges = np.flatnonzero(over[:-1] * over[1:] < 0)
    if not bandpass:
        edges = np.array([edges[edges < loss.argmax()][-1], edges[edges >= loss.argmax()][0]])
    crossings = hz[edges] + np.diff(hz)[edges] * over[edges] / (over[edges] - over[edges + 1])
    centre = float(crossings[0] + crossings[-1]) / 2
    return Band(
        hz - centre, loss, np.array(sweep["return_loss_db"]), centre, float(crossings[-1] - crossings[0])
    )


def characteristic(asked: dict[str, Any], order: int, omega: Array) -> Array:
    """|S11 / S21| of the low-pass prototype, with its 3 dB point at 1."""
    if asked["response"] == "butterworth":
        return np.asarray(np.abs(omega) ** order)
    epsilon = np.sqrt(10 ** (asked["ripple"] / 10) - 1)
    return np.asarray(epsilon * np.abs(np.polynomial.Chebyshev.basis(order)(omega * stretch(asked, order))))


def stretch(asked: dict[str, Any], order: int) -> float:
    """The 3 dB band over the band that must be matched."""
    if asked["response"] == "butterworth":
        return 2.0
    return float(np.cosh(np.arccosh((10 ** (asked["ripple"] / 10) - 1) ** -0.5) / order))


def stated(design: dict[str, Any], solved: dict[str, Any]) -> tuple[str, bool]:
    """The least to spare, at any bias, in a bandstop's `return_loss` and each `rejection` in the sweep."""
    asked, spares = design["spec"]["filter"], []
    bandpass, width = asked["type"] == "bandpass", asked["bandwidth"]
    for index, sweep in enumerate(solved["sweeps"]):
        found, loss = band(sweep, bandpass), np.array(sweep["loss_db"])
        offsets = found.offsets if index else np.array(sweep["hz"]) - asked["centre"]
        for rejection in asked["rejection"]:
            if (offset := rejection["offset"]) < min(-offsets[0], offsets[-1]):
                at = np.linspace(-offset, offset, 2 if bandpass else 101)
                spares.append(np.interp(at, offsets, loss).min() - rejection["at_least"])
        if not bandpass and asked.get("return_loss"):
            edge = stretch(asked, design["network"]["order"]) / 2
            near = max(1.5, edge) * width
            passband = (np.abs(found.offsets) >= near) & (np.abs(found.offsets) <= max(4, edge * 2) * width)
            spares.append(found.return_loss[passband].min() - asked["return_loss"])
    return (f"{min(spares):+.1f}", bool(min(spares) >= 0)) if spares else ("", True)


def mask(asked: dict[str, Any], sweep: dict[str, list[float]], allowed: float) -> list[tuple[str, bool]]:
    """Each level of a mask, with some decibels allowed, or a tenth of them in loss."""

    def over(band: dict[str, Any], column: str) -> Array:
        hz, values = np.array(sweep["hz"]), np.array(sweep[column])
        edges = np.interp([band["from"], band["to"]], hz, values)
        return np.concatenate([edges, values[(hz >= band["from"]) & (hz <= band["to"])]])

    cells = []
    for band in asked.get("pass", []):
        loss, matched = over(band, "loss_db").max(), over(band, "return_loss_db").min()
        most, least = band["loss"] or np.inf, band["return_loss"] or 0
        cells.append((f"loss {loss:.2f} (≤ {most:g})", loss <= most + allowed / 10))
        cells.append((f"match {matched:.1f} (≥ {least:g})", matched >= least - allowed))
    for band in asked.get("stop", []):
        stopped = over(band, "loss_db").min()
        cells.append((f"stop {stopped:.1f} (≥ {band['at_least']:g})", stopped >= band["at_least"] - allowed))
    return cells


def judge(design: dict[str, Any], solved: dict[str, Any]) -> list[tuple[str, bool]]:
    """The cells of a row, each with whether it is within the limits."""
    asked, order, tuning = design["spec"]["filter"], design["network"]["order"], design["spec"]["tuning"]
    bandpass, centre, width = asked["type"] == "bandpass", asked["centre"], asked["bandwidth"]
    middle, *ends = (band(sweep, bandpass) for sweep in solved["sweeps"])
    edge = 1 / stretch(asked, order)
    ideal = float(10 * np.log10(1 + characteristic(asked, order, np.array(edge)) ** -2))

    def match(found: Band) -> float:
        return float(found.return_loss[np.abs(found.offsets) <= edge * width / 2].min())

    shift, error = middle.centre / centre - 1, middle.width / width - 1
    cells = [
        (f"{100 * shift:+.3f}", abs(shift) <= (1e-3 if tuning else 5e-4)),
        (f"{100 * error:+.1f}", abs(error) <= (0.03 if bandpass and not tuning else 0.05)),
    ]
    if bandpass:
        least = asked.get("return_loss") or (min(ideal - 3, 14) if tuning else min(ideal - 2, 17))
        cells.append((f"{match(middle):.1f} (≥ {least:.1f})", match(middle) >= least))
    else:
        outside = (np.abs(middle.offsets) >= 1.5 * width) & (np.abs(middle.offsets) <= 4 * width)
        perfect = 10 * np.log10(1 + characteristic(asked, order, width / 2 / middle.offsets[outside]) ** 2)
        ripple, most = np.ptp(middle.loss[outside]), perfect.max() + 0.5
        depth = np.interp(0, middle.offsets, middle.loss)
        cells.append(
            (f"{depth:.0f} deep, ripple {ripple:.2f} (≤ {most:.2f})", bool(depth >= 20 and ripple <= most))
        )

    # A long line between the ports has standing waves of very low Q, which are judged as ripple.
    nearest = np.inf
    for modes in solved["modes"]:
        others = sorted(modes, key=lambda mode: (not mode["te01d"], abs(mode["ghz"] * 1e9 - centre)))[order:]
        nearest = min(
            [nearest, *(abs(m["ghz"] * 1e9 / centre - 1) for m in others if (m["q"] or np.inf) >= 25)]
        )
    cells.append((f"{100 * nearest:.1f}" if np.isfinite(nearest) else "> 10", nearest >= 0.05))

    if not tuning:
        return [*cells, stated(design, solved), ("", True)]
    span, errors = ends[1].centre - ends[0].centre, [end.width / width - 1 for end in ends]
    text = f"{span / 1e6:.1f} MHz (≥ {tuning['range'] / 1e6:g})"
    text += f", width {100 * errors[0]:+.1f} to {100 * errors[1]:+.1f} %"
    kept = span >= tuning["range"] and max(map(abs, errors)) <= 0.1
    if bandpass:
        worst = min(map(match, ends))
        loss = max(min(sweep["loss_db"]) for sweep in solved["sweeps"])
        text += f", {worst:.1f} dB, loss {loss + design['solved'].get('port_lines_db', 0):.2f} dB"
        kept = kept and worst >= (asked.get("return_loss") or min(ideal - 3, 10))
    else:
        text += f", {min(np.interp(0, end.offsets, end.loss) for end in ends):.0f} deep"
    return [*cells, stated(design, solved), (text, kept)]


def row(drfilter: str, spec: Path, folder: Path, ways: list[str]) -> tuple[str, bool]:
    built = subprocess.run(
        [drfilter, "build", spec, "-o", folder, "--keep-failing"], capture_output=True, text=True
    )
    if built.returncode and "misses its spec" not in built.stderr:
        return f"| `{spec.stem}` | Refused: {built.stderr.strip().splitlines()[-2]} |", False
    design = json.loads((folder / "design.json").read_text())
    # The first line holds only the title.
    drawn = hashlib.sha256((folder / "structure.yaml").read_bytes().partition(b"\n")[2]).hexdigest()
    asked, saved = design["spec"]["filter"], folder.parent / f"{spec.stem}-{drawn[:12]}.json"
    what = f"{asked['type']} {design['network']['order']}, {asked['centre'] / 1e9:g} GHz"
    what = f"| `{spec.stem}` | {what}, {100 * asked['bandwidth'] / asked['centre']:.2f} % |"
    if not saved.exists():
        command = [sys.executable, str(ROOT / "benches" / "reference.py"), str(folder), str(saved)]
        command += ways
        if subprocess.run(command, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"}).returncode:
            return f"{what} The independent solver failed |", False
    solved = json.loads(saved.read_text())
    cells = judge(design, solved)
    what = what.replace("` |", "` † |", 1) if solved.get("lean") else what
    text = " | ".join(cell if met else f"**{cell}**" for cell, met in cells)
    return f"{what} {text} |", all(met for _, met in cells) and not built.returncode


def main(ways: list[str], drfilter: str, out: str, *specs: str) -> int:
    figures = "Centre, % | Width, % | Return loss or depth, dB | Spurious, % | To spare, dB | Tuning"
    print(f"| Spec | Filter | {figures} |")
    print("| --- | --- | ---: | ---: | --- | ---: | ---: | --- |")
    missed = 0
    for spec in map(Path, specs):
        text, met = row(drfilter, spec, Path(out, spec.stem), ways)
        print(text, flush=True)
        missed += not met
    return int(missed > 0)


if __name__ == "__main__":
    flags = [word for word in sys.argv[1:] if word in ("--lean", "--halved")]
    sys.exit(main([flag[2:] for flag in flags], *(word for word in sys.argv[1:] if word not in flags)))
