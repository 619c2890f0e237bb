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
from ghp.models.hourly.kernels.chance import balance
from ghp.models.hourly.layout import CHAIN_BYTES, CHAINS_KEPT
from ghp.models.hourly.record.seasons import Seasons
from ghp.units import HOURS_PER_DAY

_LATE_HOURS = 4
_DECIMALS = 9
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
        self.seasons, self._scores = seasons, scores
        self._pull = _pull(scores[first_of_pairs], scores[first_of_pairs + 1, :2])
        self._log_scales: dict[tuple[int, int], Floats] = {}
        self._chances: dict[tuple[int, int], Floats] = {}
        self._bytes = 0

    def chances(self, today: int, tomorrow: int) -> Floats:
        """[day of today's pool, day of tomorrow's], with zeros that fill the last vector. It is shared."""
        if (chances := self._chances.get((today, tomorrow))) is None:
            chances = self.chances_after(self._scores[self.seasons.pools[today]], today, tomorrow)
            if self._bytes + chances.nbytes <= CHAIN_BYTES:
                self._chances[today, tomorrow] = chances
                self._bytes += chances.nbytes
        return chances

    def chances_after(self, scores: Floats, today: int, tomorrow: int) -> Floats:
        """The same after any days with these scores."""
        weights = _padded_exp(self._log_likeness(scores, tomorrow) + self._log_scale(today, tomorrow))
        weights *= 1 / weights.sum(axis=1, keepdims=True)
        return weights

    def _log_likeness(self, scores: Floats, tomorrow: int) -> Floats:
        # Two columns are too few for BLAS to use its threads.
        return np.asarray((scores @ self._pull) @ self._scores[self.seasons.pools[tomorrow], :2].T)

    def _log_scale(self, today: int, tomorrow: int) -> Floats:
        if (today, tomorrow) not in self._log_scales:
            logs = self._log_likeness(self._scores[self.seasons.pools[today]], tomorrow)
            highest, days = logs.max(axis=0), logs.shape[1]
            likeness = _padded_exp(logs - highest)
            scales, inflow = aligned(2, likeness.shape[1], fill=1)
            if not balance(likeness, days, scales, inflow):
                raise InputError(
                    "each day of the record all but fixes the next, so their chances do not settle. "
                    "Is it a trend that was made up? Try fewer record.years, or another record.season_days."
                )
            self._log_scales[today, tomorrow] = np.log(scales[:days]) - highest
        return self._log_scales[today, tomorrow]


def chain_of(seasons: Seasons, ranking: Ranking, dates: np.ndarray) -> Chain:
    """Cases share a chain if their days rank alike, whatever the plant's size or the level of prices."""
    first_of_pairs = np.flatnonzero(np.diff(dates) == np.timedelta64(1, "D"))
    return _shared_chain(seasons, ranking.own_scores.tobytes(), first_of_pairs.astype(np.int64).tobytes())


@lru_cache(maxsize=CHAINS_KEPT)
def _shared_chain(seasons: Seasons, scores: bytes, first_of_pairs: bytes) -> Chain:
    return Chain(seasons, np.frombuffer(scores).reshape(-1, 4), np.frombuffer(first_of_pairs, np.int64))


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


def _pull(today: Floats, tomorrow: Floats) -> Floats:
    """B: a ridge regression's coefficients, over the covariance of what it leaves."""

    def product(left: Floats, right: Floats) -> Floats:
        return np.asarray(np.einsum("di,dj->ij", left, right))

    fit = np.linalg.solve(product(today, today) + _RIDGE * np.eye(4), product(today, tomorrow))
    left = tomorrow - today @ fit
    covariance = product(left, left) / max(len(today), 1) + _LEAST_VARIANCE * np.eye(2)
    return np.asarray(fit @ np.linalg.inv(covariance))


def _padded_exp(logs: Floats) -> Floats:
    """With each row's largest at 1, so that none overflows."""
    rows, columns = logs.shape
    padded = aligned(rows, round_up(columns, WIDTH))
    logs -= logs.max(axis=1, keepdims=True)
    padded[:, :columns] = np.exp(logs, out=logs)
    return padded
