"""Python's values as the native module takes them, and back.

NumPy and scikit-rf are imported on first use, so that the command starts quickly.
"""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from ._error import Error

if TYPE_CHECKING:
    import skrf
    from numpy.typing import ArrayLike

    from ._native import _Arrays, _Given

Path: TypeAlias = str | os.PathLike[str]
Document: TypeAlias = Path | Mapping[str, Any]
Measurement: TypeAlias = "Path | skrf.Network | tuple[ArrayLike, ArrayLike]"


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} is not text, a number, a list or a dict")


def as_json(value: object) -> str:
    try:
        return json.dumps(value, default=_plain, ensure_ascii=False, allow_nan=False).encode().decode()
    except (TypeError, ValueError, RecursionError) as error:
        raise Error(f"a value cannot be used: {error}") from None


def document(given: Document) -> _Given:
    """JSON is YAML too, so a dict goes through the same reader as a file."""
    return (as_json(given),) if isinstance(given, Mapping) else os.fspath(given)


def measurement(given: Measurement, ohms: float = 50.0) -> _Given:
    """Arrays have no impedance of their own, and are taken to have `ohms`."""
    if isinstance(given, str | os.PathLike):
        return os.fspath(given)
    import numpy as np

    hz, s = given if isinstance(given, tuple) else (given.f, given.s)
    hz, s = np.asarray(hz, dtype=float), np.asarray(s, dtype=complex)
    if hz.ndim != 1 or s.ndim != 3 or s.shape != (len(hz), s.shape[1], s.shape[1]) or not s.size:
        raise Error(
            f"{hz.shape} frequencies need S-parameters of shape (points, ports, ports), not {s.shape}"
        )
    if not (np.isfinite(hz).all() and np.isfinite(s).all()):
        raise Error("the network has a value that is not a finite number")
    z0 = np.full(s.shape[:2], ohms) if isinstance(given, tuple) else np.asarray(given.z0)
    if not np.allclose(z0, z0[0].real):
        raise Error(
            "each port needs one real impedance", hint="call renormalize(50) on a copy of the network"
        )
    return z0[0].real.tolist(), hz.tolist(), s.tolist()


def network(arrays: _Arrays, name: str) -> skrf.Network:
    import numpy as np
    import skrf

    comment, ohms, hz, s = arrays
    frequency = skrf.Frequency.from_f(hz, unit="Hz")
    frequency.unit = "GHz"
    return skrf.Network(
        frequency=frequency, s=np.array(s), z0=np.tile(ohms, (len(hz), 1)), name=name, comments=comment
    )
