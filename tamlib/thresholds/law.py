"""What solvers and simulations may ask of a distribution of thresholds."""

import hashlib
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from tamlib._support.checks import Floats
from tamlib.rule import Ties


class Law(ABC):
    """A distribution of thresholds.

    A distribution from scipy.stats needs no class of its own: `Model` takes it as it is.

    Besides the abstract methods, a subclass must set `is_smooth`, and give its `jumps` if it has any. It must
    be hashable, since solvers keep what they found for it, and its `repr` must tell it from every other
    distribution, since results store that text. A frozen dataclass has both a hash and such a `repr`.
    """

    #: Whether the distribution has a density. If not, all of its mass sits on single values.
    is_smooth: bool

    @abstractmethod
    def convinced(self, share: ArrayLike, ties: Ties = "active") -> Floats:
        """F(share): the probability that this share of active agents convinces a random agent."""

    @abstractmethod
    def unconvinced(self, share: ArrayLike, ties: Ties = "active") -> Floats:
        """1 - F(share), accurate also where it is tiny."""

    @abstractmethod
    def density(self, share: ArrayLike) -> Floats:
        """The slope of F, away from its jumps."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, n: int) -> Floats:
        """Thresholds for `n` agents."""

    def log_chances(self, share: Floats, ties: Ties = "active") -> tuple[Floats, Floats]:
        """log F and log (1 - F)."""
        with np.errstate(divide="ignore"):
            return np.log(self.convinced(share, ties)), np.log(self.unconvinced(share, ties))

    @property
    def jumps(self) -> Floats:
        """The shares in [0, 1] at which F jumps, sorted."""
        return np.empty(0)

    def quantiles(self, chances: Floats) -> Floats:
        """The shares at which a smooth F takes these values, and its kinks: solvers look closely there."""
        return np.empty(0)

    @property
    def single(self) -> float | None:
        """The threshold, if all agents have the same one."""
        return None


def digest(*parts: ArrayLike) -> str:
    """A short fingerprint of arrays too long to print."""
    fingerprint = hashlib.sha256()
    for part in parts:
        fingerprint.update(np.ascontiguousarray(part).tobytes())
    return fingerprint.hexdigest()[:16]
