"""The field solver."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from . import _convert, _native
from ._convert import Document
from ._error import Error
from ._progress import Progress, shown

if TYPE_CHECKING:
    import skrf
    from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Mode:
    """A resonance, with the ports matched.

    Attributes:
        ghz: Its frequency.
        q: Its loaded Q, or None if it is lossless.
        te01d: Whether its electric field circles the axes of the pucks.
        losses: The share of its loss that each part takes, or None if it is lossless.
    """

    ghz: float
    q: float | None
    te01d: bool
    losses: dict[str, float] | None

    @property
    def hz(self) -> float:
        """Its frequency in hertz."""
        return self.ghz * 1e9


@dataclass(frozen=True)
class Solution:
    """A solved structure.

    Attributes:
        modes: Those in the span, rising.
        unknowns: The size of the problem.
        network: Its S-parameters, if `frequencies` were given.
    """

    modes: list[Mode]
    unknowns: int
    network: skrf.Network | None


def solve(
    structure: Document,
    near: float,
    *,
    span: float = 0.2,
    frequencies: ArrayLike | skrf.Frequency | None = None,
    varactor_pf: float | None = None,
    accuracy: Literal["draft", "default", "fine"] = "default",
    track_loss: float = 1.0,
    progress: Progress = True,
) -> Solution:
    """Finds the modes and the S-parameters of a structure, as `drfilter solve` does.

    Args:
        structure: A structure file, or a dict of the same shape.
        near: The frequency round which to look, in hertz.
        span: Modes are found within this fraction of `near`.
        frequencies: Where S-parameters are wanted, in hertz, rising.
        varactor_pf: The capacitance of every varactor, in place of the structure's own.
        accuracy: How finely to resolve the field.
        track_loss: Multiplies the loss in the tracks, as a finish such as nickel does.
        progress: As for `build`.
    """
    import numpy as np

    hz = np.atleast_1d(
        np.asarray([] if frequencies is None else getattr(frequencies, "f", frequencies), float)
    )
    if hz.ndim != 1:
        raise Error("the frequencies of a sweep must be one list")
    options = {"near_hz": near, "span": span, "hz": hz, "varactor_pf": varactor_pf, "accuracy": accuracy}
    with shown(progress) as show:
        text, arrays = _native.solve(
            _convert.document(structure), _convert.as_json(options | {"track_loss": track_loss}), show
        )
    found = json.loads(text)
    network = _convert.network(arrays, "structure") if hz.size else None
    return Solution([Mode(**mode) for mode in found["modes"]], found["unknowns"], network)
