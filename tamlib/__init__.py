"""The threshold model with anticonformity: mean field, Markov chains and Monte Carlo."""

from tamlib._version import __version__
from tamlib.model import Model
from tamlib.societies import CompleteGraph, WellMixed
from tamlib.thresholds import Beta, Empirical, PerAgent

__all__ = [
    "Beta",
    "CompleteGraph",
    "Empirical",
    "Model",
    "PerAgent",
    "WellMixed",
    "__version__",
]
