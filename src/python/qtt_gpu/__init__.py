"""Quantized tensor trains of functions on huge grids, with measured errors.

Keyword arguments are the options of the ``qtt`` command, with underscores for hyphens. Axes count from 0.
"""

from ._builders import build, compose, from_array, from_cores, gaussian, load, outer, point, sweep
from ._operator import Eigenstates, Operator, operator
from ._options import use_device
from ._records import AccuracyWarning, Extrema, Extremum, Moments, Record
from ._train import Train

# The transforms read well as functions too.
fourier = Train.fourier
convolve = Train.convolve
save = Train.save

__all__ = [
    "AccuracyWarning",
    "Eigenstates",
    "Extrema",
    "Extremum",
    "Moments",
    "Operator",
    "Record",
    "Train",
    "build",
    "compose",
    "convolve",
    "fourier",
    "from_array",
    "from_cores",
    "gaussian",
    "load",
    "operator",
    "outer",
    "point",
    "save",
    "sweep",
    "use_device",
]
