"""Seeded random masks: 0.8 to 26.5 GHz, and 0.3 to 5 % wide.

python benches/masks.py FOLDER [COUNT] [SEED]

Each is drawn round the response of a lossy filter of 2 to 8 poles, with 3 dB to spare in return loss and in
rejection. The loss allowed is 1.41 times that filter's, and 0.3 dB for the tracks. One in eight is a stop
between two passes.
"""

import math
import random
import sys
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import yaml
from numpy.polynomial import Polynomial

Array = npt.NDArray[np.float64]
SPARE_DB = 3.0


def losses(
    order: int, return_loss: float, zeros: list[float], at: npt.NDArray[np.complex128]
) -> tuple[Array, Array]:
    """The return loss and the insertion loss of a generalised Chebyshev prototype, at complex frequencies."""

    def reflection(omega: Array) -> Array:
        inverses = [1 / zero for zero in zeros] + [0.0] * (order - len(zeros))
        angle = sum(np.arccos((omega - each) / (1 - omega * each)) for each in inverses)
        return np.asarray(np.cos(angle) * np.prod([1 - omega * each for each in inverses], axis=0))

    f = np.polynomial.Chebyshev.interpolate(reflection, order).convert(kind=Polynomial)
    p = math.prod([Polynomial([1, -1 / zero]) for zero in zeros], start=Polynomial([1.0]))
    p = p * math.sqrt(10 ** (return_loss / 10) - 1)
    e = abs(f.coef[-1]) * np.prod(
        [abs(at - complex(r.real, abs(r.imag))) for r in (f + 1j * p).roots()], axis=0
    )
    return -20 * np.log10(abs(f(at)) / e), -20 * np.log10(abs(p(at)) / e)


def draw(name: str, chance: random.Random) -> dict[str, Any] | None:
    """`None` if that filter loses too much, or its skirts are too shallow."""

    def between(low: float, high: float) -> float:
        return math.exp(chance.uniform(math.log(low), math.log(high)))

    mhz, notch = between(800, 26500), chance.random() < 1 / 8
    width, order = between(0.003, 0.03 if notch else 0.05), chance.randint(2, 5 if notch else 8)
    # A ceramic whose Qf is 40,000 GHz, or 5,000 below 1 GHz, in an aluminium housing.
    q = 1 / (mhz / (4e7 if mhz >= 1000 else 5e6) + math.sqrt(mhz / 3500) / 18000)
    near, return_loss, rejection = between(1.4, 3), chance.uniform(16, 22), chance.uniform(25, 55)
    choices: list[list[float]] = [[], [], *[[-near], [near]] * (order >= 3), *[[-near, near]] * (order >= 4)]
    zeros = [] if notch else chance.choice(choices)

    def response(ratios: Array) -> tuple[Array, Array]:
        at = (ratios - 1 / ratios - 1j / q) / width
        return losses(order, return_loss, zeros, np.asarray(-1 / at if notch else at, np.complex128))

    def band(ratios: Array) -> dict[str, str]:
        return {"from": f"{mhz * ratios.min():.1f} MHz", "to": f"{mhz * ratios.max():.1f} MHz"}

    reach = (
        [chance.uniform(0.92, 0.97), chance.uniform(1.03, 1.08)]
        if notch
        else [chance.uniform(0.7, 0.9), chance.uniform(1.08, 1.27)]
    )
    edges = [math.exp(side * math.asinh(width / 2)) for side in (-1, 1)]
    sides = [np.linspace(far, edge, 4000) for far, edge in zip(reach, edges, strict=True)]
    middle = np.linspace(edges[0], edges[1], 801)
    passes, stops = (sides, [middle]) if notch else ([middle], sides)
    stops = [
        each[response(each)[1] >= rejection]
        if notch
        else each[np.cumprod(response(each)[1] >= rejection) > 0]
        for each in stops
    ]
    if min(map(len, stops)) < 40 or max(response(each)[1].max() for each in passes) > 4:
        return None
    levels = [
        {
            "loss": f"{1.41 * response(each)[1].max() + 0.3:.2f} dB",
            "return_loss": f"{response(each)[0].min() - SPARE_DB:.1f} dB",
        }
        for each in passes
    ]
    mask = {
        "pass": [band(each) | level for each, level in zip(passes, levels, strict=True)],
        "stop": [band(each) | {"at_least": f"{rejection - SPARE_DB:.1f} dB"} for each in stops],
    }
    return {"name": f"{name} from {order} poles and {len(zeros)} zeros", "filter": mask}


def main(folder: str, count: str = "10", seed: str = "1") -> None:
    chance = random.Random(int(seed))
    Path(folder).mkdir(parents=True, exist_ok=True)
    for number in range(1, int(count) + 1):
        name = f"mask-{seed}-{number:02}"
        while (spec := draw(name, chance)) is None:
            pass
        Path(folder, f"{name}.yaml").write_text(yaml.safe_dump(spec, sort_keys=False))


if __name__ == "__main__":
    main(*sys.argv[1:])
