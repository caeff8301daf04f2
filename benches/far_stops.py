"""Seeded masks whose stop ends within 3 % of the first spurious band, checked in the extreme lots.

    python benches/far_stops.py DRFILTER FOLDER COUNT SEED

A first design of each, with a short stop, finds that band. A mask that is then refused is built again
with the edge that the refusal offers. What is said to meet its mask is built virtually in the lowest and
the highest lot, with the spread of parts within one, tuned by `drfilter tune`, and swept by
`drfilter solve`. Exits with 1 if a stop fails.
"""

import json
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import skrf
import yaml
from timing import run
from tuning import trial
from virtual import Build

LOT = 0.028
# A stop that reaches this far above the centre already has rings.
SHORT = 1.13


def draw(chance: random.Random) -> dict[str, Any]:
    mhz, width = math.exp(chance.uniform(math.log(1800), math.log(14000))), chance.uniform(0.004, 0.015)
    edges = [f"{mhz * (1 + side * width / 2):.1f} MHz" for side in (-1, 1)]
    stop = {
        "from": f"{mhz * (1 + width * chance.uniform(3, 7)):.1f} MHz",
        "to": f"{mhz * SHORT:.1f} MHz",
        "at_least": f"{chance.randint(20, 35)} dB",
    }
    passband = {"from": edges[0], "to": edges[1], "loss": "2 dB", "return_loss": "14 dB"}
    return {"filter": {"pass": passband, "stop": stop}}


def build(drfilter: str, spec: dict[str, Any], folder: Path) -> subprocess.CompletedProcess[str]:
    file = folder.with_suffix(".yaml")
    file.write_text(yaml.safe_dump(spec, sort_keys=False))
    command = [drfilter, "build", str(file), "-o", str(folder), "--json"]
    return subprocess.run(command, capture_output=True, text=True)


def least_db(drfilter: str, folder: Path, lot: float, seed: int) -> float:
    """The least attenuation in the stop, once a virtual build is tuned."""
    unit = Build(folder, drfilter, lot, seed)
    stop = unit.design["spec"]["filter"]["stop"][0]
    low, high = stop["from"] / 1e9, stop["to"] / 1e9
    with tempfile.TemporaryDirectory() as scratch:
        drawn, swept = Path(scratch, "tuned.yaml"), Path(scratch, "tuned.s2p")
        trial(drfilter, unit, swept)
        drawn.write_text(yaml.safe_dump(unit.structure))
        flags = ["--near", str((low + high) / 2), "--span", str((high - low) / (high + low))]
        sweep = ["--sweep", str(low), str(high), "6001", "--touchstone", str(swept)]
        run([drfilter, "solve", str(drawn), *flags, *sweep])
        return float(-20 * np.log10(np.abs(skrf.Network(str(swept)).s[:, 1, 0]).max()))


def check(drfilter: str, folder: Path, chance: random.Random) -> tuple[list[str], bool]:
    """The cells of one mask's row, and whether what was said of it is true."""
    spec, gap, seed = draw(chance), chance.uniform(0, 0.03), chance.randrange(1 << 30)
    stop, first = spec["filter"]["stop"], folder.with_name(f"{folder.name}-short")
    if build(drfilter, spec, first).returncode:
        return ["The short stop is refused"], False
    peaks = json.loads((first / "design.json").read_text())["solved"]["wide"]["spurious"]
    start = float(stop["from"].split()[0])
    spurious = next(peak["hz"] / 1e6 for peak in peaks if peak["loss_db"] < 20 and peak["hz"] > 1e6 * start)
    stop["to"] = f"{spurious * (1 - gap):.0f} MHz"
    cells, built = [f"{spurious:.0f} MHz", stop["to"]], build(drfilter, spec, folder)
    nearest = json.loads(built.stdout).get("nearest")
    if nearest:
        spec = yaml.safe_load(nearest)
        built = build(drfilter, spec, folder)
    cells.append(spec["filter"]["stop"][0]["to"] if nearest else "Met as asked")
    if built.returncode:
        return [*cells, f"**Refused:** {built.stderr.splitlines()[-2]}"], False
    found = [least_db(drfilter, folder, lot, seed) for lot in (-LOT, LOT)]
    cells += [stop["at_least"], *(f"{db:.1f} dB" for db in found)]
    return cells, min(found) >= float(stop["at_least"].split()[0])


def main(drfilter: str, folder: str, count: str, seed: str) -> int:
    print("| Mask | Spurious band | Stop's end | Offered | Asked | Low lot | High lot |")
    print("| --- " * 7 + "|")
    Path(folder).mkdir(parents=True, exist_ok=True)
    chance, failed = random.Random(int(seed)), 0
    for number in range(1, int(count) + 1):
        cells, holds = check(drfilter, Path(folder, f"far-{seed}-{number:02}"), chance)
        print(f"| {number} | {' | '.join(cells)} |{'' if holds else ' **Fails**'}", flush=True)
        failed += not holds
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
