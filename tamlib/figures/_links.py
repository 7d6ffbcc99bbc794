"""Links that go round the agents in their way, also for the playground, and names that keep clear of them.

Lengths are in the units of the agents' places, and `size` is an agent's diameter.
"""

from collections.abc import Iterable

import numpy as np

from tamlib._support.checks import Floats, Ints
from tamlib.societies import Network, Society

#: With more agents or links there is no room to make way: links stay straight, and names stand below.
_MOST_AGENTS, _MOST_LINKS = 60, 400
#: How far the middle of a link may swing to its left or right, in diameters.
_SWINGS = np.outer([0, 0.2, 0.4, 0.65, 0.9, 1.2, 1.6], [1, -1]).ravel()
#: Where a name may stand beside its agent.
_SIDES = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)])


def _direction(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-300)


class Links:
    """A curve for each linked pair. Unless all are mutual, each agent who sees gets an arrowhead."""

    def __init__(self, society: Society, places: Floats, size: float) -> None:
        ends = society.audience.nonzero() if isinstance(society, Network) else np.empty((2, 0))
        sources, targets = np.array(ends, dtype=np.int64)
        is_mutual = np.isin(sources * society.n + targets, targets * society.n + sources)
        once = ~is_mutual | (sources < targets)
        self.pairs = np.array([sources[once], targets[once]])
        self._places, self._size, self._has_arrows = places, size, not is_mutual.all()

        #: The control point of each quadratic Bézier curve. Halfway between its ends, it makes a line.
        self.controls = places[self.pairs].mean(axis=0)
        is_small = society.n <= _MOST_AGENTS and once.sum() <= _MOST_LINKS
        for link in 2 * list(range(once.sum())) if is_small else ():  # twice, since each affects the rest
            self.controls[link] = self._best_control(link)
        self.curves = self._curves(self.pairs, self.controls, 21 if is_small else 2)

        has_head = np.array([is_mutual, np.ones_like(is_mutual)])[:, once] & self._has_arrows
        back = size * _direction(self.controls - places[self.pairs])[has_head]
        tips, across = places[self.pairs][has_head] + back / 2, back[:, ::-1] * (0.11, -0.11)
        self.heads = np.stack([tips, tips + 0.3 * back + across, tips + 0.3 * back - across], axis=1)

    def _curves(self, pairs: Ints, controls: Floats, points: int = 21) -> Floats:
        """They run from rim to rim, since they would show through a hollow agent."""
        start, end = (place + self._size / 2 * _direction(controls - place) for place in self._places[pairs])
        t = np.linspace(0, 1, points)[:, None]
        return (1 - t) ** 2 * start[:, None] + 2 * t * (1 - t) * controls[:, None] + t**2 * end[:, None]

    def _best_control(self, link: int) -> Floats:
        """The gentlest curve that touches no other agent, and whose ends leave room for the arrowheads."""
        pair, places, size = self.pairs[:, link], self._places, self._size
        start, end = places[pair]
        controls = (start + end) / 2 + 2 * np.outer(_SWINGS, _direction(end - start)[::-1] * (-size, size))
        offsets = self._curves(pair, controls)[:, :, None] - np.delete(places, pair, axis=0)
        distances = np.linalg.norm(offsets, axis=-1).min(axis=1) / size
        cost = 0.15 * abs(_SWINGS) + 4 * (0.72 - distances).clip(0).sum(axis=1)  # a rim is at 0.5
        for agent in pair if self._has_arrows else ():
            others = np.setdiff1d(np.nonzero(self.pairs == agent)[1], link)
            own, taken = (_direction(each - places[agent]) for each in (controls, self.controls[others]))
            angles = np.arccos((own @ taken.T).clip(-1, 1))
            cost += (0.4 - angles).clip(0).sum(axis=1)  # an arrowhead takes up about 0.4 radians
        return controls[cost.argmin()]

    def name_sides(self, names: dict[int, str], stars: Iterable[Floats] = ()) -> Ints:
        """For each named agent, the side on which its name covers the fewest agents, links and stars."""
        places, size = self._places, self._size
        if len(places) > _MOST_AGENTS:
            return np.tile(_SIDES[0], (len(names), 1))
        # Each obstacle has a centre, a half-width, a half-height, and a cost of being covered.
        obstacles = [(*place, size / 2, size / 2, 30) for place in places]
        obstacles += [(*head, size / 7, size / 7, 30) for head in self.heads.mean(axis=1)]
        obstacles += [(*star, size / 4, size / 4, 30) for star in stars]
        obstacles += [(*point, 0, 0, 1) for point in self.curves.reshape(-1, 2)]
        middle = (places.min(axis=0) + places.max(axis=0)) / 2
        width, sides = (np.ptp(places, axis=0) * (1, 4 / 3)).max() + size, []  # of a frame that is 4 by 3
        for agent, name in names.items():
            half = width / 100 * np.array([len(name), 1.8])  # the letters of a small picture
            boxes = np.array(obstacles)
            centres = places[agent] + 0.55 * size * _direction(_SIDES) + _SIDES * half
            covers = (abs(centres[:, None] - boxes[:, :2]) < boxes[:, 2:4] + half).all(axis=2)
            covers[:, agent] = False
            sticks_out = abs(centres[:, 0] - middle[0]) > width / 2
            outwards = _direction(_SIDES) @ _direction(places[agent] - middle)
            best = (covers @ boxes[:, 4] + 20 * sticks_out - 0.4 * outwards).argmin()
            obstacles.append((*centres[best], *half, 30))
            sides.append(_SIDES[best])
        return np.array(sides)
