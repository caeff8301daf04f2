"""Seeded random diplexers: 1.5 to 12 GHz, with channels 0.4 to 1.5 % wide whose middles are 2 to 6 % apart.

python benches/diplexers.py FOLDER [COUNT] [SEED]

Each channel asks 14 dB of return loss, and 25 to 40 dB against the other's band. The loss allowed is 1.41
times that of the fewest Chebyshev poles that give that, at the edge of the band, and 0.4 dB for the tracks.
"""

import math
import random
import sys
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from masks import losses


def draw(name: str, chance: random.Random) -> dict[str, Any]:
    middle, apart = 1500 * 8 ** chance.random(), chance.uniform(0.02, 0.06)
    centres = [middle * (1 + side * apart / 2) for side in chance.sample([-1, 1], 2)]
    widths = [centre * chance.uniform(0.004, 0.015) for centre in centres]
    edges = [centre + width * np.array([-0.5, 0.5]) for centre, width in zip(centres, widths, strict=True)]
    bands = [{"from": f"{low:.1f} MHz", "to": f"{high:.1f} MHz"} for low, high in edges]
    # A ceramic whose Qf is 40,000 GHz, in an aluminium housing.
    q, rejection = 1 / (middle / 4e7 + math.sqrt(middle / 3500) / 18000), chance.uniform(25, 40)

    def channel(own: int) -> dict[str, Any]:
        def loss(order: int, band: int) -> Any:  # noqa: ANN401
            ratios = edges[band] / centres[own]
            return losses(order, 17, [], (ratios - 1 / ratios - 1j / q) * centres[own] / widths[own])[1]

        order = next((order for order in range(2, 12) if loss(order, 1 - own).min() >= rejection), 12)
        passed = {"loss": f"{1.41 * loss(order, own).max() + 0.4:.2f} dB", "return_loss": "14 dB"}
        return {"pass": bands[own] | passed, "stop": bands[1 - own] | {"at_least": f"{rejection:.1f} dB"}}

    return {"name": name, "filter": {"channels": [channel(0), channel(1)]}}


def main(folder: str, count: str = "6", seed: str = "1") -> None:
    chance = random.Random(int(seed))
    Path(folder).mkdir(parents=True, exist_ok=True)
    for number in range(1, int(count) + 1):
        name = f"diplexer-{seed}-{number}"
        Path(folder, f"{name}.yaml").write_text(yaml.safe_dump(draw(name, chance), sort_keys=False))


if __name__ == "__main__":
    main(*sys.argv[1:])
