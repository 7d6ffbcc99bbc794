import pandas as pd
import pytest
import xarray as xr

import tamlib as tam
from tamlib import reproduce
from tamlib.paper import Size


@pytest.mark.filterwarnings("error::tamlib.ApproximationWarning")
def test_all_panels_are_written_and_reported(tmp_path, capsys):
    reproduce.reproduce(tmp_path, Size(200, 5, 2), Size(100, 5, 200))
    assert sorted(path.name for path in tmp_path.glob("*.png")) == ["fig1.png", "fig4.png", "fig5.png"]
    panels = pd.read_csv(tmp_path / "summary.csv").panel
    assert len(panels) == capsys.readouterr().out.count("Fig. ") == 16
    against = pd.read_csv(tmp_path / "summary.csv")["distance from theory"][-4:]
    assert against.str.contains("redrawn").tolist() == [False, False, True, True]
    for panel in panels:
        stored = xr.load_dataset(tmp_path / f"{panel}.nc").c.values.ravel()
        assert pd.read_csv(tmp_path / f"{panel}.csv").c.values == pytest.approx(stored, abs=1e-15)
    assert xr.load_dataset(tmp_path / "fig5a.nc").sizes == {"c0": 100, "run": 2, "time": 2}


def test_the_gap_tells_the_right_theory_from_a_wrong_one():
    data = reproduce.sweep_p(0.4, Size(2000, 30, 10), seed=1)
    right, errors = reproduce.gaps_to_mean_field(data, 0.4)
    wrong, _ = reproduce.gaps_to_mean_field(data, tam.Beta(40, 60))
    assert right.p[right.isnull().all("c0")].values.tolist() == [0.4, 0.6]
    assert not (right > 6 * errors + 1 / 2000).any()
    assert (wrong > 6 * errors + 1 / 2000).any()
