"""Answers that were computed without tamlib."""

import json
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest
from scipy import optimize, stats

import tamlib as tam
from tamlib import paper

REFERENCE = json.loads(Path(__file__).with_name("reference_values.json").read_text())


def model_of(case):
    thresholds = case["r"] if "r" in case else tam.Beta(case["alpha"], case["beta"])
    return tam.Model(case["p"], thresholds, ties=case.get("ties", "active"))


def flat(points):
    return [value for point in points for value in (point.p, point.c)]


@pytest.mark.parametrize("solver", [tam.Chain, tam.AgentChain])
@pytest.mark.parametrize("case", REFERENCE["stationary"])
def test_stationary_laws(solver, case):
    society = getattr(tam, case["society"])(case["n"])
    assert solver(model_of(case), society).stationary() == pytest.approx(case["pi"], rel=1e-11)


@pytest.mark.parametrize("case", REFERENCE["stationary_at"])
def test_logarithms_of_stationary_laws(case):
    law = tam.Chain(replace(model_of(case), redraw_thresholds=True), case["n"]).stationary(log=True)
    assert {k: law[int(k)] for k in case["log_pi"]} == pytest.approx(case["log_pi"], rel=1e-12)


@pytest.mark.parametrize("case", REFERENCE["passage_time"])
def test_passage_times(case):
    time = tam.Chain(model_of(case), case["n"]).passage_time(case["start"], case["target"])
    assert time == pytest.approx(case["mcs"], rel=1e-11)


@pytest.mark.parametrize("case", REFERENCE["fixed_points"])
def test_fixed_points(case):
    points = tam.fixed_points(model_of(case))
    assert [point.c for point in points] == pytest.approx(case["c"], abs=1e-12)
    assert [point.kind for point in points] == ["stable", "unstable", "stable"][: len(points)]


@pytest.mark.parametrize("case", REFERENCE["pitchfork"])
def test_pitchforks(case):
    (point,) = tam.tipping_points(tam.Beta(case["alpha"], case["alpha"]))
    assert point.kind == "pitchfork"
    assert (point.p, point.c, tam.critical_point(case["alpha"])) == pytest.approx(
        (case["p"], 0.5, case["p"]), abs=1e-12
    )


@pytest.mark.parametrize("wrap", [tam.Beta, stats.beta])
@pytest.mark.parametrize("case", REFERENCE["folds"])
def test_folds(wrap, case):
    points = tam.tipping_points(wrap(case["alpha"], case["beta"]))
    assert flat(points) == pytest.approx([value for pair in case["p_and_c"] for value in pair], abs=1e-12)
    assert all(point.kind == "fold" for point in points)


def test_a_separate_threshold_for_anticonformity():
    def tipping(b):
        return tam.tipping_points(tam.Beta(4, 4), anti_thresholds=tam.Beta(b, b))

    case = REFERENCE["anti_thresholds"]
    expected = [value for pair in sorted(case["b_20"]["turning_points_p_and_c"]) for value in pair]
    assert flat(tipping(20)) == pytest.approx(expected, abs=1e-11)
    b, p = case["tricritical"]["b"], case["tricritical"]["p"]
    assert [point.kind for point in tipping(b - 1e-3)] == ["pitchfork"]
    assert [point.kind for point in tipping(b + 1e-3)] == ["pitchfork", "fold", "fold"]
    assert tipping(b)[0].p == pytest.approx(p, abs=1e-11)


def test_granovetters_jump():
    def lowest_state(sigma):
        return tam.fixed_points(tam.Model(0, stats.norm(0.25, sigma)))[0].c

    case = REFERENCE["granovetter"]
    sigma = optimize.bisect(lambda sigma: lowest_state(sigma) - 0.5, 0.1, 0.15, xtol=1e-12)
    assert sigma == pytest.approx(case["critical_sigma"], abs=1e-11)
    assert lowest_state(sigma - 1e-11) == pytest.approx(case["c_at_jump"], abs=1e-5)


@pytest.mark.parametrize("case", REFERENCE["graphs"])
def test_the_kite_graph(case):
    given = case["thresholds"]
    model = tam.Model(case["p"], tam.PerAgent(given) if isinstance(given, list) else given)
    assert tam.AgentChain(model, nx.krackhardt_kite_graph()).stationary() == pytest.approx(
        case["pi"], rel=1e-9
    )


@pytest.mark.parametrize(
    ("row", "ties", "printed"),
    [
        (0, "active", ("3.7619048", "0.064177", "0.241429")),
        (1, "active", ("0.0187835", "0.2966234", "0.005572")),
        (2, "inactive", ("0.3333333", "0.218683", "0.0728942")),  # this row was computed with >, not >=
    ],
)
def test_the_printed_digits_of_the_table(row, ties, printed):
    p, r = paper.TABLE_ROWS[row]
    low, high = tam.Chain(tam.Model(p, r, ties=ties), paper.TABLE_N).stationary()[[2, 8]]
    for value, digits in zip((high / low, low, high), printed, strict=True):
        assert f"{value:.{len(digits) - 2}f}" == digits
