"""Times `tune` and a 10,000-sample `tolerance` on built designs, beside one field solution of each.

    python benches/advice_speed.py DRFILTER FOLDER...

`tune` is given a virtual build. Exits with 1 if it takes 0.2 s, or `tolerance` 2 s.
"""

import sys
import tempfile
import time
from pathlib import Path

from timing import run
from virtual import Build


def main(drfilter: str, *folders: str) -> int:
    print("| Design | `tune`, s | `tolerance`, s | One field solution, s |\n| --- | ---: | ---: | ---: |")
    is_slow = False
    for folder in map(Path, folders):
        design, build = str(folder / "design.json"), Build(folder, drfilter, 0.02, 1)
        started = time.perf_counter()
        build.solve(build.solved()[0][::100])
        solve = time.perf_counter() - started
        with tempfile.TemporaryDirectory() as scratch:
            build.save(measured := Path(scratch, "measured.s2p"))
            tune = max(run([drfilter, "tune", design, str(measured)]).seconds for _ in range(3))
        tolerance = max(run([drfilter, "tolerance", design]).seconds for _ in range(3))
        print(f"| `{folder.name}` | {tune:.2f} | {tolerance:.2f} | {solve:.1f} |", flush=True)
        is_slow |= tune >= 0.2 or tolerance >= 2
    return int(is_slow)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
