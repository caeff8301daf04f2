"""Designs dielectric-resonator microstrip filters.

>>> import drfilter
>>> spec = {"filter": {"type": "bandpass", "centre": "3.26 GHz", "bandwidth": "14 MHz", "order": 3}}
>>> drfilter.build(spec, quick=True).network().nports
2

Frequencies are in hertz and biases in volts. A spec or a structure is a path, or a dict of the file's shape.
"""

from ._bench import measure, tolerance, tune
from ._design import Design, Figure, build, load
from ._error import DesignWarning, Error
from ._native import __version__
from ._solver import Mode, Solution, solve

__all__ = [
    "Design",
    "DesignWarning",
    "Error",
    "Figure",
    "Mode",
    "Solution",
    "__version__",
    "build",
    "load",
    "measure",
    "solve",
    "tolerance",
    "tune",
]
