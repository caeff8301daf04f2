"""Measurements and real parts. Each function returns what its command prints with `--json`."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, Literal

from . import _convert, _native
from ._convert import Measurement, Path, as_json
from ._design import Design, load
from ._progress import Progress, shown


def _design(design: Design | Path) -> Design:
    return design if isinstance(design, Design) else load(design)


def measure(
    measurement: Measurement,
    *,
    kind: Literal["bandpass", "bandstop", "transmission", "notch", "reflection", "pair", "diplexer"]
    | None = None,
    band: tuple[float, float] | None = None,
    through: float = 1.0,
    columns: str | None = None,
    unit: str | None = None,
) -> dict[str, Any]:
    """The figures of a measured filter or resonator, such as `centre_hz` and `insertion_loss_db`.

    Args:
        measurement: A file, a scikit-rf Network, or a tuple of arrays: frequencies, and S-parameters of
            shape (points, ports, ports).
        kind: What was measured, in place of telling it from the response.
        band: Uses only the points between two frequencies.
        through: |S21| of the cables alone, as a ratio.
        columns: What each column of a text file holds, as in "GHz,s21_db,s21_deg".
        unit: The unit of frequency, if a file states none.
    """
    options = {"kind": kind, "band_hz": band, "through": through, "columns": columns, "unit": unit}
    return dict(json.loads(_native.measure(_convert.measurement(measurement), as_json(options))))


def tune(
    design: Design | Path,
    *measurements: Measurement,
    bias: float | None = None,
    depths: str | Mapping[str, float] | None = None,
    band: tuple[float, float] | None = None,
    columns: str | None = None,
    unit: str | None = None,
) -> dict[str, Any]:
    """How far to turn each adjuster of a built filter. `moves` lists them, with None for no advice.

    Args:
        design: What the filter was built from.
        measurements: Its response, in any form that `measure` takes. A diplexer takes one three-port,
            or a two-port of each channel.
        bias: That during the measurement. The default is a file's own, or else the centre bias.
        depths: The moves made so far in millimetres, as `{"TS1": 0.2}` or as the last advice's `depths`.
        band: As for `measure`, and so are `columns` and `unit`.
    """
    if isinstance(depths, Mapping):
        depths = ",".join(f"{name}={move}" for name, move in depths.items()) or None
    built = _design(design)
    options = {"bias_v": bias, "depths": depths, "band_hz": band, "columns": columns, "unit": unit}
    given = [_convert.measurement(each, built._ohms) for each in measurements]
    return dict(json.loads(built._native.tune(given, as_json(options))))


def tolerance(
    design: Design | Path,
    *,
    samples: int = 10_000,
    seed: int = 1,
    spreads: Mapping[str, str | float] | None = None,
    progress: Progress = True,
) -> dict[str, Any]:
    """The yield of a design built from real parts, `as_assembled` and `after_tuning`, and its `causes`.

    Args:
        design: The design.
        samples: How many filters to draw.
        seed: Of the random draws.
        spreads: Replaces some usual spreads, as in `{"ceramic-lot": "0.5%", "placement": "0.05mm"}`.
        progress: As for `build`.
    """
    given = [f"{cause}={limit}" for cause, limit in (spreads or {}).items()]
    with shown(progress) as show:
        text = _design(design)._native.tolerance(
            as_json({"samples": samples, "seed": seed, "spreads": given}), show
        )
    return dict(json.loads(text))
