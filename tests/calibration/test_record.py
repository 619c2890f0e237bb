"""Hourly series give a site its record, which travels with it."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from ghp import GhpWarning, InputError, calibrate, load_scenario
from ghp.cli import main
from ghp.history import read_prices, read_wind
from ghp.report import plot_fit
from ghp.scenario.records import record_of
from tests.files.samples import hourly
from tests.files.test_published_files import DATA

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")

PRICES = hourly("2023-01-01", "2023-12-31")
OUTPUT = (PRICES.abs() % 10).round(2).tz_convert("UTC")
RATING = "turbine.rated_mw=10"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def site():
    return calibrate(RATING, prices=PRICES, production=OUTPUT)


@pytest.fixture(scope="module")
def dearer():
    return calibrate(RATING, prices=PRICES + 1, production=OUTPUT)


def record_at(path, *overrides):
    return record_of(load_scenario(f"site={path}", "model=hourly", *overrides))


def names_here():
    return sorted(file.name for file in Path().iterdir())


def warnings_at(path, *overrides):
    with pytest.warns(GhpWarning) as caught:
        load_scenario(f"site={path}", *overrides)
    return " ".join(str(each.message) for each in caught)


def test_the_command_writes_a_record_that_works_after_its_folder_has_moved(capsys):
    PRICES.tz_localize(None).rename("Price (EUR/MWh)").to_csv("prices.csv", index_label="time")
    ends = OUTPUT.tz_localize(None).shift(freq="h")
    pd.DataFrame({"Wind (kWh)": 1000 * ends, "Solar (MW)": ends / 4}).to_csv("meter.csv", index_label="time")
    words = "--prices prices.csv --production meter.csv --production-column Wind --solar meter.csv solar.mw=5"
    clocks = "--production-clock UTC --solar-clock UTC --production-stamps end --solar-stamps end"
    assert main(["calibrate", *f"{words} {clocks} {RATING}".split(), "--output", "old/my site.yaml"]) == 0
    assert "Production in the record: on UTC, as given" in capsys.readouterr().out
    assert "left out" not in Path("old/my site.yaml").read_text()
    Path("old").rename("new")
    record = record_at("new/my site.yaml")
    np.testing.assert_array_equal(record.price.ravel(), PRICES)
    np.testing.assert_allclose(record.capacity_factor.ravel(), OUTPUT / 10, atol=1e-9)
    np.testing.assert_allclose(record.solar_capacity_factor.ravel(), OUTPUT / 20, atol=1e-9)
    assert load_scenario("site=new/my site.yaml", "model=hourly").solar.mw == 5
    assert "solar.mw of the site is left out" in warnings_at("new/my site.yaml")
    assert yaml.safe_load(Path("new/my site.yaml").read_text())["fit"]["clock"] == "UTC+1"


def test_fitting_and_drawing_a_solar_park_draws_no_warning_that_it_is_left_out(recwarn):
    plot_fit(calibrate(RATING, "solar.mw=5", prices=PRICES, production=OUTPUT, solar=OUTPUT / 4))
    assert [each for each in recwarn if "solar.mw" in str(each.message)] == []


def test_the_wind_meets_height_shear_and_curve_before_it_is_averaged():
    wind = hourly("2023-01-01", "2023-12-31", step="10min").abs() / 20
    curve = pd.Series([0, 2, 2], [4, 12, 25])
    keys = ("wind.height_m=25", "turbine.hub_height_m=100", "wind.shear_exponent=0.5")
    fitted = calibrate(*keys, prices=PRICES, wind=wind, power_curve=curve)
    shares = ((2 * wind - 4) / 8).clip(0, 1).resample("h").mean()
    np.testing.assert_allclose(fitted.record.capacity_factor.ravel(), shares, atol=1e-6)
    assert fitted.scenario("model=hourly", "turbine.rated_mw=5").turbine.farm_mw == 5


def test_a_site_has_its_record_before_it_is_saved_and_after(site):
    unsaved = site.scenario("model=hourly")
    site.save("site.yaml")
    assert record_of(unsaved).digest == record_at("site.yaml").digest
    assert site.scenario("model=hourly") == load_scenario("site=site.yaml", "model=hourly")


def test_the_record_may_be_on_another_clock():
    record = calibrate(RATING, prices=PRICES, production=OUTPUT, record_clock="UTC").record
    np.testing.assert_array_equal(record.price[0], PRICES.iloc[1:25])


@pytest.mark.parametrize(
    ("series", "reason"),
    [
        ({"production": OUTPUT.resample("D").mean()}, "production has a step of 1 day"),
        ({}, "there is no wind or production"),
        ({"production": OUTPUT.shift(freq="730D")}, "do not overlap"),
    ],
)
def test_a_site_without_a_record_serves_the_daily_model_and_says_what_is_missing(series, reason):
    calibrate(RATING, prices=PRICES, **series).save("site.yaml")
    assert load_scenario("site=site.yaml").electricity.mean == pytest.approx(PRICES.mean(), rel=1e-3)
    assert names_here() == ["site.yaml"]
    with pytest.raises(InputError, match=reason):
        record_at("site.yaml")
    with pytest.raises(InputError, match=reason):
        calibrate(RATING, prices=PRICES, solar=OUTPUT, **series)


def test_a_record_replaces_its_own_forerunner_and_nothing_else(site, dearer):
    site.save("site.yaml")
    dearer.save("site.yaml")
    assert names_here() == ["site.yaml", "site_record.csv"]
    Path("copy.yaml").write_bytes(Path("site.yaml").read_bytes())
    Path("site_record_2.csv").write_text("my own notes")
    site.save("site.yaml")
    assert record_at("copy.yaml").digest == dearer.record.digest
    assert record_at("site.yaml").digest == site.record.digest
    assert Path("site_record_2.csv").read_text() == "my own notes"


def test_a_full_disk_leaves_the_site_and_its_record_as_they_were(site, dearer, monkeypatch):
    site.save("site.yaml")
    before = {file: file.read_bytes() for file in Path().iterdir()}
    room = iter([True, False])

    def fsync(descriptor):
        if not next(room):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match="No space left"):
        dearer.save("site.yaml")
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


def test_each_model_repeats_the_warnings_that_concern_it():
    crisis = PRICES + 300 * (PRICES.index.month > 6)
    unclocked = (6 * OUTPUT).tz_localize(None)
    unclocked.attrs["warnings"] = ("meter.csv: ${odd} # text",)
    calibrate(prices=crisis, production=unclocked).save("site.yaml")
    daily, hourly_ = warnings_at("site.yaml"), warnings_at("site.yaml", "model=hourly", "plant.cable_mw=60")
    for said in (daily, hourly_):
        assert "rating is taken as its highest output" in said
        assert "meter.csv: ${odd} # text" in said
    for words in ("regime change", "small for a farm"):
        assert words in daily
        assert words not in hourly_
    assert "--production-clock" in hourly_
    assert "--production-clock" not in daily


def test_output_above_the_rating_is_cut_off_and_said():
    fitted = calibrate("turbine.rated_mw=8", prices=PRICES, production=OUTPUT)
    lost = 1 - OUTPUT.clip(upper=8).sum() / OUTPUT.sum()
    assert fitted.record.capacity_factor.max() == 1
    assert f"lacks {lost:.1%} of the energy" in " ".join(fitted.warnings)


def test_the_figure_shows_the_hours_and_the_missing_days():
    gappy = OUTPUT.drop(OUTPUT.index[[100, *range(240, 288)]])
    by_hour, _, days = plot_fit(calibrate(RATING, prices=PRICES, production=gappy)).axes[:3]
    december = PRICES["2023-12"]
    shown = by_hour.collections[0].get_array()[11]
    np.testing.assert_allclose(shown, december.groupby(december.index.hour).mean())
    assert [text.get_text() for text in days.get_legend().texts] == ["362 whole", "1 gap filled", "2 dropped"]


@pytest.mark.skipif(not DATA.is_dir(), reason="the publishers' files are not here")
def test_the_dutch_farm_earns_what_an_independent_reading_gives():
    prices = read_prices([DATA / f"entsoepy_NL_{year}.csv" for year in (2023, 2024)])
    wind = read_wind(DATA / "knmi_235_hourly.txt")
    record = calibrate("wind.shear_exponent=0.143", prices=prices, wind=wind).record
    assert len(record.dates) == 731
    assert 4.5 * (record.price.clip(0) * record.capacity_factor)[365:].sum() == pytest.approx(714_983, abs=1)
