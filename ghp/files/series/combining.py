"""Make one series of several files or columns: join periods, average stations, add up plants."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ghp.errors import InputError, warn
from ghp.files.quantities.kinds import WIND, Quantity
from ghp.files.series.days import means_over
from ghp.files.series.one_file import Piece
from ghp.files.times.sampling import durations, usual_step
from ghp.wording import counted


def combine(pieces: Sequence[Piece], quantity: Quantity) -> tuple[pd.Series, list[str]]:
    """The series, and lines that say how it was put together."""
    if len(pieces) == 1:
        return pieces[0].series, []
    _check_alike(pieces)
    groups: list[tuple[list[Piece], pd.Series]] = []
    # The finest first, so that it is the one kept where two cover the same time.
    for piece in sorted(
        pieces, key=lambda piece: (usual_step(piece.series), piece.series.index[0], -len(piece.series))
    ):
        fitting = [
            at for at, (members, series) in enumerate(groups) if _continues(piece, members, series, quantity)
        ]
        alike = [at for at in fitting if groups[at][0][-1].column == piece.column]
        if fitting:
            members, series = groups[at := (alike or fitting)[0]]
            groups[at] = [*members, piece], _joined(series, piece.series)
        else:
            groups.append(([piece], piece.series))
    if len(groups) == 1:
        series = groups[0][1]
        overlap = sum(len(piece.series) for piece in pieces) - len(series)
        return series, [f"joined {len(pieces)} parts, without {counted(overlap, 'row')} that overlap"]
    are_columns = len({frozenset(piece.source for piece in members) for members, _ in groups}) == 1
    if quantity is not WIND and not (quantity.is_output and are_columns):
        one, other = (f"{members[-1].column} of {members[-1].source}" for members, _ in groups[:2])
        raise InputError(
            f"{one} and {other} give different {quantity.noun} for the same times. "
            "Several files must be parts of one series, on one clock."
        )
    step = max(usual_step(series) for _, series in groups)
    frame = pd.concat([means_over(series, step) for _, series in groups], axis=1, sort=True)
    shared = frame.dropna()
    if shared.empty:
        raise InputError(f"the {len(groups)} series of {quantity.noun} have no time in common.")
    verb = f"averaged {len(groups)} stations" if quantity is WIND else f"added up {len(groups)} series"
    series = shared.mean(axis=1) if quantity is WIND else shared.sum(axis=1)
    return series, [f"{verb}, without {counted(len(frame) - len(shared), 'time')} that some of them lack"]


def _check_alike(pieces: Sequence[Piece]) -> None:
    heights = {piece.height_m for piece in pieces} - {None}
    if len(heights) > 1:
        found = ", ".join(f"{piece.height_m:g} m in {piece.source}" for piece in pieces if piece.height_m)
        raise InputError(f"the wind is at different heights ({found}), but must be at one.")


def _continues(piece: Piece, members: Sequence[Piece], series: pd.Series, quantity: Quantity) -> bool:
    """Whether the piece is more of the same series: where the two overlap, they agree."""
    if quantity.is_output and any(m.source == piece.source and m.column != piece.column for m in members):
        return False
    if piece.series.index[0] > series.index[-1]:
        return True
    step = max(usual_step(series), usual_step(piece.series))
    both = pd.concat(
        [means_over(series, step), means_over(piece.series, step)], axis=1, join="inner"
    ).to_numpy()
    # Two copies of a series may be rounded differently.
    differing = np.abs(both[:, 0] - both[:, 1]) > 0.01 * np.abs(both).mean() if len(both) else np.zeros(0)
    if differing.sum() > 0.02 * len(means_over(piece.series, step)) and differing.mean() > 0.02:
        return False
    if differing.any():
        warn(
            f"{piece.source} differs from {members[-1].source} at {counted(int(differing.sum()), 'time')} "
            "that both have. The values of the latter are kept."
        )
    return True


def _joined(kept: pd.Series, more: pd.Series) -> pd.Series:
    """`kept`, with those values of `more` whose intervals hold none of its times."""
    starts = pd.DatetimeIndex(more.index)
    ends = starts + pd.to_timedelta(durations(starts), unit="s")
    taken = kept.index.to_numpy()
    is_new = np.searchsorted(taken, starts.to_numpy()) == np.searchsorted(taken, ends.to_numpy())
    joined: pd.Series = pd.concat([kept, more[is_new]])
    return joined.sort_index(kind="stable")
