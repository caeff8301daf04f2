"""scikit-rf reads every Touchstone file, and ngspice gets the same response from the netlist.

For a tunable filter, ngspice also runs every bias step.
"""

import json
import re
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import skrf
from artwork import mark, require, run

TOLERANCE_DB = 0.05
FLOOR_DB = -40
# For the circuit of a full-wave design: in the passband, and down to the floor.
FITTED_DB = (0.3, 2.0)
FITTED_FLOOR_DB = -30

Array = npt.NDArray[np.float64]


def decibels(wave: npt.ArrayLike) -> Array:
    return np.asarray(20 * np.log10(np.maximum(np.abs(wave), 1e-30)))


def touchstone(path: Path, ohms: float, word: str) -> skrf.Network:
    """A file that reads with no warning, and is passive and reciprocal."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        network = skrf.Network(str(path))
    require(np.all(network.z0 == ohms), f"{path.name} is not of {ohms} ohm")
    require(np.all(np.diff(network.f) > 0), f"the frequencies of {path.name} do not rise")
    require(np.linalg.norm(network.s, 2, axis=(1, 2)).max() < 1 + 1e-6, f"{path.name} has gain")
    require(np.abs(network.s - network.s.transpose(0, 2, 1)).max() < 1e-6, f"{path.name} is not reciprocal")
    require(word in network.comments, f"{path.name} is not marked {word}")
    return network


def centre(network: skrf.Network, bandpass: bool) -> float:
    """Midway between the 3 dB points."""
    level = decibels(network.s[:, 1, 0])
    over = level - (level.max() - 10 * np.log10(2))
    edges = np.flatnonzero(over[:-1] * over[1:] < 0)
    if not bandpass:
        notch = np.argmin(level)
        edges = np.array([edges[edges < notch][-1], edges[edges >= notch][0]])
    hz = network.f[edges] + np.diff(network.f)[edges] * over[edges] / (over[edges] - over[edges + 1])
    return float(hz[0] + hz[-1]) / 2


def ngspice(folder: Path, deck: str) -> Array:
    """The table that a deck prints, without its index. Any warning is a fault."""
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "filter.cir").write_bytes((folder / "filter.cir").read_bytes())
        (Path(scratch) / "bench.cir").write_text(deck, encoding="ascii")
        done = subprocess.run(
            ["ngspice", "-b", "bench.cir"], cwd=scratch, capture_output=True, text=True, check=True
        )
    # The title is the user's own text, and ngspice repeats it.
    title = deck.splitlines()[0].lower()[:40]
    said = [line for line in (done.stdout + done.stderr).splitlines() if title not in line.lower()]
    complaints = [
        line
        for line in said
        if re.search("warning|error|singular|fail|incomplete|unrecog", line, re.IGNORECASE)
    ]
    require(not complaints, f"ngspice says {complaints[:3]}")
    return np.array([line.split()[1:] for line in said if re.match(r"\d+\t", line)], dtype=float)


def fitted(theirs: Array, network: skrf.Network, port: int) -> float:
    """How far a fitted circuit's transmission is from the field solution's, within 3 dB of its peak."""
    ours = decibels(network.s[: len(theirs), port, 0])
    errors = np.abs(theirs - ours)
    passband, skirts = errors[ours > ours.max() - 3].max(), errors[ours > FITTED_FLOOR_DB].max()
    require(
        passband <= FITTED_DB[0] and skirts <= FITTED_DB[1],
        f"ngspice differs from {network.name} by {passband:.2f} dB in band and {skirts:.2f} dB on the skirts",
    )
    return float(passband)


def compare(folder: Path, deck: str, network: skrf.Network) -> float:
    """The greatest difference in dB between ngspice and a Touchstone file, above the floor."""
    table = ngspice(folder, deck)
    # ngspice's running sum of frequencies can overshoot the last one.
    count = len(table)
    require(len(network.f) - count in (0, 1), f"ngspice gave {count} of {len(network.f)} points")
    require(np.allclose(table[:, 0], network.f[:count], rtol=1e-6), "ngspice swept other frequencies")
    # The bench prints S21, S11 and any S31.
    columns = dict(zip([1, 0, 2][: network.nports], table.T[1:], strict=True))
    if mark(folder) != "ESTIMATE":
        return max(fitted(columns[port], network, port) for port in range(1, network.nports))
    worst = 0.0
    for port, theirs in columns.items():
        ours = decibels(network.s[:count, port, 0])
        worst = max(worst, float(np.abs(theirs - ours)[np.maximum(theirs, ours) > FLOOR_DB].max()))
    require(worst <= TOLERANCE_DB, f"ngspice differs from {network.name} by {worst:.3f} dB")
    return worst


def check_wide(wide: skrf.Network, near: skrf.Network, design: dict[str, Any]) -> None:
    """The wide file spans what it must, holds the near one, and meets the mask if the design says so."""
    asked = design["spec"]["filter"]
    low, high = 0.7 * asked["centre"] + 1, 1.5 * asked["centre"] - 1
    require(wide.f[0] <= low and wide.f[-1] >= high, "the wide response is too narrow")
    same = np.searchsorted(wide.f, near.f - 0.5)
    require(np.abs(wide.s[same] - near.s).max() < 1e-6, "the wide response differs from the near one")
    if not design["solved"]["meets_spec"]:
        return
    masks = enumerate(asked.get("channels", [asked]), 1)
    for port, band in [
        (port, band) for port, own in masks for band in own.get("pass", []) + own.get("stop", [])
    ]:
        loss = -decibels(wide.s[:, port, 0])
        matched = -decibels(np.abs(wide.s[:, [0, port], [0, port]]).max(axis=1))
        inside = (band["from"] <= wide.f) & (wide.f <= band["to"])
        margins = [
            (band.get("loss") or np.inf) - loss[inside].max(),
            matched[inside].min() - (band.get("return_loss") or -np.inf),
            loss[inside].min() - band.get("at_least", -np.inf),
        ]
        require(min(margins) > -1e-3, f"the wide response misses {band} by {-min(margins):.3f} dB")


def biases(step: dict[str, Any]) -> dict[str, float]:
    """The volts on each supply's pin."""
    separate = {f"bias{puck}": volts for puck, volts in enumerate(step.get("biases_v", []), 1)}
    return separate or {"bias": step["bias_v"]}


def check(folder: Path) -> str:
    design = json.loads((folder / "design.json").read_text(encoding="utf-8"))
    asked, tuning, word = design["spec"]["filter"], design["tuning"], mark(folder)
    netlist, deck = ((folder / name).read_text(encoding="ascii") for name in ("filter.cir", "bench.cir"))
    require(word in netlist and word in deck, f"the netlist is not marked {word}")
    pins = [line.split()[2:] for line in netlist.splitlines() if line.startswith(".subckt")]
    ports = ["in", "out"] + ["out2"] * ("channels" in asked)
    supplies = list(biases(tuning["steps"][0])) if tuning else []
    require(pins == [[*ports, "ref", *supplies]], f"the subcircuits have the pins {pins}")

    steps = tuning["steps"] if tuning else []
    paths = [folder / f"filter.s{len(ports)}p", *sorted(folder.glob("bias/*.s2p"))]
    require(len(paths) == 1 + len(steps), f"{len(paths)} Touchstone files for {len(steps)} bias steps")
    networks = [touchstone(path, asked["impedance"], word) for path in paths]
    # A mask does not fix the centre, and a zero on one side moves the 3 dB points.
    centres = [None if "pass" in asked or "channels" in asked else asked["centre"]] + [
        step["centre_hz"] for step in steps
    ]
    for network, hz in zip(networks, centres, strict=True):
        if hz is None:
            continue
        found = centre(network, asked["type"] == "bandpass")
        require(
            abs(found - hz) < 0.01 * asked["bandwidth"],
            f"{network.name} is centred on {found:.0f} Hz, not {hz:.0f}",
        )

    if design["format"] > 1 and word != "ESTIMATE":
        check_wide(
            touchstone(folder / f"filter-wide.s{len(ports)}p", asked["impedance"], word), networks[0], design
        )

    worst = compare(folder, deck, networks[0])
    if not tuning:
        return f"ngspice within {worst:.4f} dB"
    for step, network in zip(steps, networks[1:], strict=True):
        for pin, volts in biases(step).items():
            deck = re.sub(rf"(?m)^V{pin} .*$", f"V{pin} {pin} 0 DC {volts}", deck)
        worst = max(worst, compare(folder, deck, network))
    return f"ngspice within {worst:.4f} dB at {1 + len(steps)} biases"


if __name__ == "__main__":
    run(check)
