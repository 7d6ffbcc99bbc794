import numpy as np
import pytest

import tamlib as tam


def make(p):
    return tam.Model(p, tam.Beta(5, 8))


def test_the_loop_follows_the_mean_field_up_and_stays_there():
    n, runs, p = 5000, 4, [0.05, 0.1, 0.2]
    loop = tam.hysteresis_loop(make, n, 50, p=p, runs=runs, seed=1)
    for direction, branch in (("forward", 0), ("back", -1)):
        expected = [tam.fixed_points(make(value))[branch].c for value in p]
        error = 0.5 / np.sqrt(n * runs)  # of independent agents at c = 1/2, which is the most
        assert loop.c.sel(direction=direction).mean("run").values == pytest.approx(expected, abs=4 * error)


def test_it_is_a_chain_of_resumed_runs():
    loop = tam.hysteresis_loop(make, 30, 4, p=[0.3, 0.4], c0=0.5, runs=3)
    data = tam.simulate(make(0.3), 30, 0, c0=0.5, runs=3, seed=loop.seed, keep_agents=True)
    for direction, p in (("forward", 0.3), ("forward", 0.4), ("back", 0.4), ("back", 0.3)):
        data = tam.simulate(make(p), 30, 4, resume=data, seed=loop.seed)
        assert np.array_equal(data.c[:, -1], loop.c.sel(direction=direction, p=p))


@pytest.mark.parametrize(("name", "value"), [("make_model", make(0.1)), ("p", 0.1), ("p", [2]), ("mcs", -1)])
def test_bad_arguments_are_named(name, value):
    with pytest.raises((TypeError, ValueError), match=f"^{name}"):
        tam.hysteresis_loop(**{"make_model": make, "society": 10, "mcs": 1, "p": [0.1], name: value})
