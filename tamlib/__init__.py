"""The threshold model with anticonformity: mean field, Markov chains and Monte Carlo."""

from tamlib._checks import ApproximationWarning
from tamlib._version import __version__
from tamlib.measures import count_law, mean_and_error, sampling_noise, total_variation
from tamlib.model import Model
from tamlib.readers import read_network, read_thresholds
from tamlib.simulation import hysteresis_loop, simulate, sweep, switching_time
from tamlib.societies import CompleteGraph, WellMixed
from tamlib.theory.agent_chain import AgentChain
from tamlib.theory.barriers import barrier, dominant_states, quasi_potential, takeover_points
from tamlib.theory.bifurcations import Branch, TippingPoint, branches, tipping_points
from tamlib.theory.chain import Chain
from tamlib.theory.closed_forms import critical_point, number_of_minima, peak_positions, peak_ratio
from tamlib.theory.master import master_equation
from tamlib.theory.mean_field import drift, potential, rates
from tamlib.theory.pair import bistable_limit, pair_approximation
from tamlib.theory.recruits import tipping_sets
from tamlib.theory.steady_states import ContinuumError, FixedPoint, basin_borders, critical_mass, fixed_points
from tamlib.theory.trajectories import trajectory
from tamlib.thresholds import Beta, Empirical, PerAgent

__all__ = [
    "AgentChain",
    "ApproximationWarning",
    "Beta",
    "Branch",
    "Chain",
    "CompleteGraph",
    "ContinuumError",
    "Empirical",
    "FixedPoint",
    "Model",
    "PerAgent",
    "TippingPoint",
    "WellMixed",
    "__version__",
    "barrier",
    "basin_borders",
    "bistable_limit",
    "branches",
    "count_law",
    "critical_mass",
    "critical_point",
    "dominant_states",
    "drift",
    "fixed_points",
    "hysteresis_loop",
    "master_equation",
    "mean_and_error",
    "number_of_minima",
    "pair_approximation",
    "peak_positions",
    "peak_ratio",
    "potential",
    "quasi_potential",
    "rates",
    "read_network",
    "read_thresholds",
    "sampling_noise",
    "simulate",
    "sweep",
    "switching_time",
    "takeover_points",
    "tipping_points",
    "tipping_sets",
    "total_variation",
    "trajectory",
]
