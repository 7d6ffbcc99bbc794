import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tamlib as tam


@pytest.mark.parametrize("name", ["p", "thresholds", "anti_thresholds"])
@pytest.mark.parametrize(
    "value", [-0.1, 1.1, float("nan"), float("inf"), "0.3", True, [0.2, 0.3], stats.beta]
)
def test_bad_parameters_are_named(name, value):
    with pytest.raises((ValueError, TypeError), match=f"^{name} must be .*0 to 1.*, got"):
        tam.Model(**{"p": 0.1, "thresholds": 0.5, name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ties", "up"),
        ("ties", ["active"]),
        ("redraw_thresholds", "yes"),
        ("permanent_roles", "hubs"),
        ("permanent_roles", 3),
        ("permanent_roles", np.array([True, False])),
    ],
)
def test_bad_options_are_named(name, value):
    with pytest.raises((ValueError, TypeError), match=f"^{name}"):
        tam.Model(0.1, 0.5, **{name: value})


def test_own_thresholds_cannot_be_redrawn():
    with pytest.raises(ValueError, match="Empirical"):
        tam.Model(0.1, tam.PerAgent([0.1, 0.2]), redraw_thresholds=True)


def test_a_model_is_an_immutable_value():
    model = tam.Model(np.float64(0.1), tam.Empirical([0.2, 0.4]), permanent_roles=["a"])
    assert pickle.loads(pickle.dumps(model)) == model
    assert len({model, dataclasses.replace(model), dataclasses.replace(model, p=0.2)}) == 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.p = 0.3


def test_different_models_print_differently():
    histograms = [stats.rv_histogram(([1, height], [0, 0.5, 1]), density=True) for height in (2, 3)]
    laws = [
        0.5,
        tam.Empirical([0.5]),
        tam.PerAgent([0.5]),
        tam.PerAgent({"a": 0.5}),
        tam.PerAgent({"b": 0.5}),
    ]
    laws += [stats.norm(0.5, 0.1), stats.norm(0.5, 0.2), *histograms]
    assert len({repr(tam.Model(0.1, law)) for law in laws}) == len(laws)


@pytest.mark.parametrize(("ties", "chance"), [("active", 0.8), ("inactive", 0.2), ("random", 0.5)])
def test_ties(ties, chance):
    model = tam.Model(0.2, 0.55, ties=ties)
    assert model.activation([0.54, 55 / 100, 0.56]) == pytest.approx([0.2, chance, 0.8])
    assert model.deactivation(55 / 100) == pytest.approx(1 - chance)


def test_anticonformity_uses_its_own_threshold():
    assert tam.Model(0.2, 0.3, anti_thresholds=0.7).activation([0.1, 0.5, 0.9]) == pytest.approx(
        [0.2, 1, 0.8]
    )


def test_named_anticonformists_must_match_p():
    society = tam.WellMixed(10)
    assert tam.Model(0.2, 0.5, permanent_roles=[7, 3]).named_anticonformists(society).tolist() == [7, 3]
    with pytest.raises(ValueError, match=r"p must be .* 2/10, got 0\.5"):
        tam.Model(0.5, 0.5, permanent_roles=[7, 3]).named_anticonformists(society)


@pytest.mark.parametrize(
    "roles",
    [[0, 0, 1, 1], np.array([0, 1, 0, 0, 1]), {"a": True, "b": False}, {5: 0}],
)
def test_a_yes_or_no_for_each_agent_does_not_pass_for_labels(roles):
    with pytest.raises(ValueError, match=r"^permanent_roles.* not a yes or no"):
        tam.Model(0.5, 0.5, permanent_roles=roles)
    assert tam.Model(0.5, 0.5, permanent_roles=[0, 1]).permanent_roles == (0, 1)


def test_masked_answers_are_not_uncovered():
    with pytest.raises(ValueError, match="none of them masked"):
        tam.Empirical(np.ma.masked_equal([0.3, 0, 0.6], 0))


def test_inf_for_everybody_is_shown_its_spelling():
    with pytest.raises(ValueError, match=r"^anti_thresholds must be .*Empirical\(\[inf\]\)"):
        tam.Model(0.25, 0, anti_thresholds=np.inf)
    assert tam.Model(0.25, 0, anti_thresholds=tam.Empirical([np.inf])).activation(1.0) == 1


def test_a_series_of_a_yes_and_a_no_is_not_taken_for_labels_in_silence():
    with pytest.warns(UserWarning, match="agents 0 and 1"):
        assert tam.Model(0.5, 0.5, permanent_roles=pd.Series({3: 1, 4: 0})).permanent_roles == (1, 0)
