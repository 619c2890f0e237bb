"""A party is some histories that have the same day, held field by field so that they fill vectors."""

from typing import NamedTuple

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.padding import WIDTH

# Histories in a vector. A day of a pool has about twenty, so a wider one would be half idle.
ABREAST = WIDTH
PARTY = 32 * ABREAST
PARTY_SIZE = 11 * PARTY
# COUNTS is 0 for a copy that only fills a vector. ROW is where the values at its hydrogen price start.
COUNTS, ROW, TIE, IF_EMPTY, POSITION, RUNNING = range(0, 6 * PARTY, PARTY)
# These add up over the day.
PROFIT, BOUGHT, SOLD, DELIVERED, SHORT = range(6 * PARTY, PARTY_SIZE, PARTY)


class Scratch(NamedTuple):
    party: Floats
    window: Floats  # [state, level from the lowest in reach, history]: the values after the slot
    sums: Floats  # [column, history]
    is_valued: Ints  # [hydrogen level]
