"""A backtest says so where its real days are those of another farm than its policy expects."""

import warnings

import pandas as pd
import pytest

import ghp
from tests.history.real_hours import record

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")

DAYS = record().loc["2031"]
WIND = {"prices": DAYS.price, "wind": 3 + 9 * DAYS.capacity_factor}
METERS = {
    "prices": DAYS.price,
    "production": 4 * DAYS.capacity_factor,
    "solar": 2 * DAYS.solar_capacity_factor,
}
CURVE = pd.Series([0, 4.2, 4.2], [3, 12, 25])


@pytest.fixture(scope="module")
def fitted():
    return {
        "wind": (ghp.calibrate("turbine.hub_height_m=100", power_curve=CURVE, **WIND), WIND),
        "meters": (ghp.calibrate("turbine.rated_mw=4", "solar.mw=2", **METERS), METERS),
    }


def warnings_of(site, series, *overrides):
    with warnings.catch_warnings(record=True, action="always") as caught:
        ghp.backtest(
            site, "model=hourly", "setting=E", *overrides, **series, start="2031-07-01", end="2031-07-01"
        )
    return [text for each in caught if "lie in the policy's record" not in (text := str(each.message))]


@pytest.mark.parametrize(
    ("site", "change", "message"),
    [
        ("wind", "turbine.hub_height_m=160", "another turbine.hub_height_m than the site was fitted with"),
        ("wind", "turbine.curve_ms=[3,10,25]", "another power curve"),
        ("wind", "record.production_scale=0.85", "but not the replayed wind"),
        ("wind", "electricity.mean=120", "electricity.mean has no effect"),
        (
            "meters",
            "turbine.rated_mw=5",
            "production counts as measured, but the policy expects the site's 4 MW",
        ),
        ("meters", "solar.mw=3", "solar output counts as measured, but the policy expects the site's 2 MW"),
    ],
)
def test_a_change_that_reaches_only_one_side_is_warned_about(fitted, site, change, message):
    (warning,) = warnings_of(*fitted[site], change)
    assert message in warning


@pytest.mark.parametrize(
    ("site", "change"),
    [("wind", "turbine.rated_mw=5"), ("wind", "turbine.hub_height_m=100"), ("meters", "solar.mw=2")],
)
def test_the_same_farm_draws_no_warning(fitted, site, change):
    assert warnings_of(*fitted[site], change) == []


def test_a_saved_site_is_compared_too(fitted, tmp_path):
    fitted["meters"][0].save(tmp_path / "site.yaml")
    assert "the site's 2 MW scaled to 3" in " ".join(
        warnings_of(f"site={tmp_path / 'site.yaml'}", METERS, "solar.mw=3")
    )
