"""The chances of tomorrow: a day of its season's pool, and more likely one that follows on from today.

After a day with scores u, day j has a chance in proportion to scale[j] * exp(u B v[j]), where v is a day's
first two scores and B comes from a regression of each day on the one before. The scales keep all days of
a pool equally likely on their date.
"""

from functools import lru_cache
from statistics import NormalDist

import numpy as np

from ghp.errors import InputError
from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.padding import WIDTH, aligned, round_up
from ghp.models.hourly.kernels.chance import balance, expect, normalise, solve_in_place
from ghp.models.hourly.layout import CHAIN_BYTES, CHAINS_KEPT
from ghp.models.hourly.record.seasons import PLACES, Seasons
from ghp.units import HOURS_PER_DAY

_LATE_HOURS = 4
_DECIMALS = 9
_MOST_NEWTON_STEPS, _LONGEST_NEWTON_STEP = 500, 3.0
_RIDGE, _LEAST_VARIANCE = 1.0, 0.05


class Ranking:
    """Where any day stands among the record's."""

    def __init__(self, price: Floats, production: Floats) -> None:
        features = _features(price, production)
        self._sorted = np.sort(features, axis=1)
        self.own_scores = self._scores(features)

    def scores(self, price: Floats, production: Floats) -> Floats:
        """[day, 4] from [day, step]: of the mean price and production, and of both in the last four hours."""
        return self._scores(_features(price, production))

    def _scores(self, features: Floats) -> Floats:
        twice_ranks = [
            known.searchsorted(found, "left") + known.searchsorted(found, "right")
            for known, found in zip(self._sorted, features, strict=True)
        ]
        return np.asarray(_normal_scores(self._sorted.shape[1])[np.stack(twice_ranks, axis=1)])


class Chain:
    """It works out a pair of places when that is first needed."""

    def __init__(self, seasons: Seasons, scores: Floats, first_of_pairs: Ints) -> None:
        self.seasons = seasons
        self._fit, self._precision = _regression(scores[first_of_pairs], scores[first_of_pairs + 1, :2])
        self._as_today = self._foretold(scores)
        outcome = scores[:, :2]
        own = -0.5 * np.einsum("di,ij,dj->d", outcome, self._precision, outcome)
        self._as_tomorrow = np.vstack([outcome.T, np.ones(len(own)), own])
        self._scales: dict[tuple[int, int], Floats] = {}
        self._chances: dict[tuple[int, int], Floats] = {}
        # One block for all tables, which the system then supplies in large pages.
        size = int(seasons.sizes.max()) * round_up(int(seasons.sizes.max()), WIDTH)
        self._room = iter(aligned(min(CHAIN_BYTES // (8 * size), PLACES + 2), size))
        self._arguments = (seasons, scores, first_of_pairs)

    def __reduce__(self) -> tuple[type["Chain"], tuple[Seasons, Floats, Ints]]:
        return Chain, self._arguments

    def chances(self, today: int, tomorrow: int) -> Floats:
        """[day of today's pool, day of tomorrow's], with zeros that fill the last vector. It is shared."""
        if (chances := self._chances.get((today, tomorrow))) is None:
            room = next(self._room, None)
            chances = self._likeness(self._as_today[self.seasons.pools[today]], tomorrow, room)
            if (today, tomorrow) not in self._scales:
                self._scales[today, tomorrow] = _balanced(chances, len(self.seasons.pools[tomorrow]))
            normalise(chances, self._scales[today, tomorrow])
            if room is not None:
                self._chances[today, tomorrow] = chances
        return chances

    def chances_after(self, scores: Floats, today: int, tomorrow: int) -> Floats:
        """The same after any days with these scores."""
        if (today, tomorrow) not in self._scales:
            self.chances(today, tomorrow)
        foretold = self._foretold(scores)
        # A day unlike any in the record must not make all its chances underflow.
        foretold[:, 2] -= (foretold @ self._as_tomorrow[:, self.seasons.pools[tomorrow]]).max(axis=1)
        chances = self._likeness(foretold, tomorrow)
        normalise(chances, self._scales[today, tomorrow])
        return chances

    def _foretold(self, scores: Floats) -> Floats:
        """Times `_as_tomorrow`, this gives u B v less a term of each day's own, which the scaling undoes.

        With those terms it is the exponent of a normal density, and so never overflows.
        """
        mean = scores @ self._fit
        pull = mean @ self._precision
        return np.column_stack([pull, -0.5 * (pull * mean).sum(axis=1), np.ones(len(mean))])

    def _likeness(self, foretold: Floats, tomorrow: int, room: Floats | None = None) -> Floats:
        pool = self.seasons.pools[tomorrow]
        outcomes = np.zeros((4, round_up(len(pool), WIDTH)))
        outcomes[:, : len(pool)] = self._as_tomorrow[:, pool]
        size = len(foretold) * outcomes.shape[1]
        likeness = (aligned(size) if room is None else room[:size]).reshape(len(foretold), -1)
        expect(foretold, outcomes[None], likeness[None])
        np.exp(likeness, out=likeness)[:, len(pool) :] = 0
        return likeness


def chain_of(seasons: Seasons, ranking: Ranking, dates: np.ndarray) -> Chain:
    """Cases share a chain if their days rank alike, whatever the plant's size or the level of prices."""
    first_of_pairs = np.flatnonzero(np.diff(dates) == np.timedelta64(1, "D"))
    return shared_chain(seasons, ranking.own_scores.tobytes(), first_of_pairs.astype(np.int64).tobytes())


@lru_cache(maxsize=CHAINS_KEPT)
def shared_chain(seasons: Seasons, scores: bytes, first_of_pairs: bytes) -> Chain:
    return Chain(seasons, np.frombuffer(scores).reshape(-1, 4), np.frombuffer(first_of_pairs, np.int64))


def _balanced(likeness: Floats, columns: int) -> Floats:
    """The scales that make all columns equally likely."""
    row_scales, (scales, inflow) = np.ones(len(likeness)), np.ones((2, likeness.shape[1]))
    for _ in range(_MOST_NEWTON_STEPS):
        if balance(likeness, columns, row_scales, scales, inflow):
            return scales
        # Where a pool falls into groups that hardly ever follow each other, Sinkhorn's steps are too short.
        scales[:columns] *= np.exp(_newton_step(likeness.copy(), columns, scales))
    raise InputError(
        "each day of the record all but fixes the next, so their chances do not settle. "
        "Try fewer record.years, or another record.season_days."
    )


def _newton_step(chances: Floats, columns: int, scales: Floats) -> Floats:
    """For the logarithms of the scales."""
    normalise(chances, scales)
    inflow, overlap = chances.sum(axis=0)[:columns], np.empty((columns, len(scales)))
    expect(chances.T[:columns].copy(), chances[None], overlap[None])
    # The constant pins the scales' common factor, which has no effect.
    curvature, step = 1 / columns - overlap, len(chances) / columns - inflow
    curvature[range(columns), range(columns)] += inflow + 1e-12
    solve_in_place(curvature, step)
    return np.asarray(step / max(1, np.ptp(step) / _LONGEST_NEWTON_STEP))


def _features(price: Floats, production: Floats) -> Floats:
    """[4, day]. A step that straddles the start of the late hours counts in part."""

    def late(values: Floats) -> Floats:
        steps = values.shape[1]
        weights = np.clip(steps * _LATE_HOURS / HOURS_PER_DAY - np.arange(steps)[::-1], 0, 1)
        return np.asarray((values * weights).sum(axis=1) / weights.sum())

    return np.round([price.mean(axis=1), production.mean(axis=1), late(price), late(production)], _DECIMALS)


@lru_cache(maxsize=8)
def _normal_scores(days: int) -> Floats:
    """By the days below a feature plus the days at or below it."""
    quantile = NormalDist().inv_cdf
    return np.array([quantile((count + 1) / 2 / (days + 1)) for count in range(2 * days + 1)])


def _regression(today: Floats, tomorrow: Floats) -> tuple[Floats, Floats]:
    """A ridge regression's coefficients, and the inverse covariance of what it leaves. Their product is B."""

    def product(left: Floats, right: Floats) -> Floats:
        return np.asarray(np.einsum("di,dj->ij", left, right))

    fit = np.linalg.solve(product(today, today) + _RIDGE * np.eye(4), product(today, tomorrow))
    left = tomorrow - today @ fit
    covariance = product(left, left) / max(len(today), 1) + _LEAST_VARIANCE * np.eye(2)
    return np.asarray(fit, float), np.asarray(np.linalg.inv(covariance), float)
