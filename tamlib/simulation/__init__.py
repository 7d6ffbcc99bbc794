"""Monte Carlo: the model's agents, updated one at a time."""

from tamlib.simulation.runs import simulate
from tamlib.simulation.sweeps import sweep

__all__ = ["simulate", "sweep"]
