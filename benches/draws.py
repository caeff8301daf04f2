"""Seeded random specs: 1.5 to 12 GHz, orders 2 to 6, 0.2 to 1 % wide, in the built-in materials.

python benches/draws.py FOLDER [COUNT] [SEED] [tunable | agile | wide]

`tunable` draws 1.5 to 6 GHz and orders 2 and 3 instead, tuned over 0.2 to 0.7 % by a built-in varactor.
`agile` draws 1.5 to 10 GHz and orders 1 to 4, tuned over 0.3 to 2 %, and leaves the parts to the tool.
`wide` draws orders 2 to 5 instead, and bandpasses from 0.3 to 4 % wide on whichever board serves.
"""

import math
import random
import sys
from pathlib import Path
from typing import Any

import yaml

PARTS = Path(__file__).resolve().parent.parent / "src" / "parts" / "data"


def table(name: str) -> list[dict[str, Any]]:
    return list(yaml.safe_load((PARTS / f"{name}.yaml").read_text()))


def draw(name: str, chance: random.Random, kind: str) -> dict[str, Any]:
    """A ceramic rated for the centre, on the stock board nearest to 1/150 to 1/35 of a wavelength."""

    def between(low: float, high: float) -> float:
        return math.exp(chance.uniform(math.log(low), math.log(high)))

    tunable = kind == "tunable"
    ghz = round(between(1.5, {"tunable": 6, "agile": 10}.get(kind, 12)), 3)
    rated = [c for c in table("ceramics") if float(c["band"][0]) <= ghz * 1e9 <= float(c["band"][1])]
    laminate, wanted = chance.choice(table("laminates")), 300 / ghz / between(35, 150)
    thickness = min(laminate["thicknesses"], key=lambda mm: abs(math.log(mm / wanted)))
    ripple = chance.choice([None, 0.01, 0.05, 0.1, 0.5])
    spec: dict[str, Any] = {
        "name": name,
        "filter": {
            "type": chance.choice(["bandpass", "bandpass", "bandstop"]),
            **(
                {"response": "chebyshev", "ripple": f"{ripple} dB"} if ripple else {"response": "butterworth"}
            ),
            "centre": f"{ghz} GHz",
            "bandwidth": f"{10 * ghz * chance.uniform(0.2, 1):.1f} MHz",
            "order": chance.randint(2, 3 if tunable else 6),
        },
        "resonator": {"material": chance.choice(rated)["name"]},
        "substrate": {"laminate": laminate["name"], "thickness": f"{thickness} mm"},
    }
    if kind == "wide":
        width = between(0.3, 4 if spec["filter"]["type"] == "bandpass" else 1)
        spec["filter"] |= {"bandwidth": f"{10 * ghz * width:.1f} MHz", "order": chance.randint(2, 5)}
        del spec["substrate"]["thickness"]
    if kind == "agile":
        spec["filter"]["order"] = chance.randint(1, 4)
        spec["tuning"] = {"range": f"{10 * ghz * between(0.3, 2):.1f} MHz"}
        del spec["resonator"], spec["substrate"]
    if tunable:
        span = f"{10 * ghz * chance.uniform(0.2, 0.7):.1f} MHz"
        spec["tuning"] = {"range": span, "varactor": chance.choice(table("varactors"))["name"]}
    return spec


def main(folder: str, count: str = "10", seed: str = "1", kind: str = "") -> None:
    chance = random.Random(int(seed))
    Path(folder).mkdir(parents=True, exist_ok=True)
    for number in range(1, int(count) + 1):
        name = f"draw-{seed}-{number:02}"
        spec = draw(name, chance, kind)
        Path(folder, f"{name}.yaml").write_text(yaml.safe_dump(spec, sort_keys=False))


if __name__ == "__main__":
    main(*sys.argv[1:])
