"""Monte Carlo: the model's agents, updated one at a time."""

from tamlib.simulation.hysteresis import hysteresis_loop
from tamlib.simulation.runs import simulate
from tamlib.simulation.sweeps import sweep
from tamlib.simulation.switching import switching_time

__all__ = ["hysteresis_loop", "simulate", "sweep", "switching_time"]
