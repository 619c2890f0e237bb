"""Where the model describes the data badly. Each check yields what to tell the user, if anything.

A check asks both that the flaw is large and that chance would seldom give it.
"""

import calendar
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ghp.calibration.laws import consecutive, regress

_YEAR = 365
_SHORTEST_PART = 45
_MOST_SHIFT = 0.5  # of the mean price
_MOST_VOLATILITY_RATIO = 2.5
_MOST_SEASONAL_SHARE = 0.2  # of the variance within years
_MOST_CORRELATION = 0.2


def price_flaws(days: pd.Series, noun: str) -> Iterator[str]:
    if len(days) < _YEAR / 2:
        yield f"the {noun} cover only {len(days)} days, so their fit is rough. A year or more is better."
    if np.ptp(days) > 1e-9 * days.abs().max():
        yield from _regime_change(days, noun)
        yield from _seasons(days, noun)


def _regime_change(days: pd.Series, noun: str) -> Iterator[str]:
    dates = pd.DatetimeIndex(days.index)
    for labels in (dates.year if len(days) >= 2 * _YEAR - 30 else dates.to_period("Q"), _best_cut(days)):
        parts = [part for _, part in days.groupby(np.asarray(labels))]
        parts = [part for part in parts if len(consecutive(part)[0]) >= _SHORTEST_PART]
        if len(parts) > 1 and (found := _contrast(parts, float(days.mean()))):
            yield (
                f"the {noun} show a regime change: {found}. One AR(1) law describes that badly, and its "
                "swings overstate what storage earns. Fit a period that is like the future (--start, --end)."
            )
            return


def _best_cut(days: pd.Series) -> np.typing.NDArray[np.bool_]:
    """Whether each day is after the cut that parts the prices best into two levels."""
    before = np.arange(1, len(days))
    after = len(days) - before
    explained = np.cumsum(days.to_numpy() - days.mean())[:-1] ** 2 / (before * after)
    explained[np.minimum(before, after) <= max(_SHORTEST_PART, len(days) / 10)] = 0
    return np.arange(len(days)) > np.argmax(explained)


def _contrast(parts: list[pd.Series], mean: float) -> str:
    def span(part: pd.Series) -> str:
        return f"from {part.index[0]:%Y-%m-%d} to {part.index[-1]:%Y-%m-%d}"

    persistence, shocks = regress(pd.concat([part - part.mean() for part in parts]))
    low, *_, high = sorted(parts, key=lambda part: part.mean())
    error = shocks.std() / max(1 - persistence, 1e-3) * np.sqrt(1 / len(low) + 1 / len(high))
    if high.mean() - low.mean() > max(_MOST_SHIFT * abs(mean), 5 * error):
        return f"they average {low.mean():.0f} EUR/MWh {span(low)}, but {high.mean():.0f} {span(high)}"
    # The median size of a shock, scaled to a standard deviation, is not swayed by a few spikes.
    sizes = [1.4826 * float(regress(part)[1].abs().median()) for part in parts]
    if max(sizes) > _MOST_VOLATILITY_RATIO * min(sizes):
        return (
            f"a usual day's shock is {min(sizes):.1f} EUR/MWh {span(parts[np.argmin(sizes)])}, "
            f"but {max(sizes):.1f} {span(parts[np.argmax(sizes)])}"
        )
    return ""


def _seasons(days: pd.Series, noun: str) -> Iterator[str]:
    dates = pd.DatetimeIndex(days.index)
    if dates.month.nunique() < 12:
        return
    years = np.minimum(
        (dates - dates[0]).days // _YEAR, max(round((dates[-1] - dates[0]).days / _YEAR), 1) - 1
    )
    within = days - days.groupby(np.asarray(years)).transform("mean")
    yesterday, today = consecutive(within)
    if len(today) < _YEAR / 2 or today.var() == 0:
        return
    angle = 2 * np.pi * pd.DatetimeIndex(today.index).day_of_year.to_numpy() / 365.25
    waves = [np.sin(angle), np.cos(angle), np.sin(2 * angle), np.cos(2 * angle)]

    def unexplained(*terms: np.typing.ArrayLike) -> float:
        design = np.column_stack([np.ones(len(today)), *terms])
        return float(np.sum((today - design @ np.linalg.lstsq(design, today)[0]) ** 2))

    share = 1 - unexplained(*waves) / unexplained()
    # A persistent price wanders in slow waves by itself, so the seasons must add to what yesterday says.
    with_both = unexplained(yesterday, *waves)
    is_real = (unexplained(yesterday) - with_both) * len(today) > 25 * with_both
    if share > _MOST_SEASONAL_SHARE and is_real:
        months = days.groupby(dates.month).mean()
        low, high = (calendar.month_name[int(at) + 1] for at in (months.argmin(), months.argmax()))
        yield (
            f"the {noun} have strong seasons, from {months.min():.0f} EUR/MWh in {low} to {months.max():.0f} "
            f"in {high}, which explain {share:.0%} of their variance within a year. The model's mean is the "
            "same all year, so the policy will not store for a season."
        )


def correlation(one: pd.Series, other: pd.Series) -> float | None:
    """Within calendar years, since the swings from year to year would hide it. None on too few days."""
    both = pd.concat([one, other], axis=1, join="inner")
    years = [year.to_numpy() for _, year in both.groupby(pd.DatetimeIndex(both.index).year)]
    years = [year for year in years if (year.std(axis=0) > 1e-9 * np.abs(year).max(axis=0)).all()]
    if sum(map(len, years)) < _SHORTEST_PART:
        return None
    return float(np.average([np.corrcoef(year.T)[0, 1] for year in years], weights=list(map(len, years))))


def _is_strong(found: float | None, one: pd.Series, other: pd.Series) -> bool:
    shared = len(one.index.intersection(other.index))
    return found is not None and abs(found) > max(_MOST_CORRELATION, 3 / np.sqrt(shared))


def output_flaws(output: pd.Series, prices: pd.Series, noun: str) -> Iterator[str]:
    found = correlation(output, prices)
    if found and _is_strong(found, output, prices):
        effect = "overstates" if found < 0 else "understates"
        yield (
            f"the {noun} is correlated with the price ({found:+.2f}), but the model takes them as "
            f"independent, and so {effect} what the farm's output earns. ghp backtest uses the real pairs."
        )


def hydrogen_flaws(hydrogen: pd.Series, prices: pd.Series) -> Iterator[str]:
    shocks = regress(hydrogen)[1], regress(prices)[1]
    found = correlation(*shocks)
    if found and _is_strong(found, *shocks):
        yield (
            f"the daily shocks of hydrogen and electricity prices are correlated ({found:+.2f}), but the "
            "model takes them as independent, and so misjudges the gain from trading one for the other."
        )
