"""What histories did, added up by day and slot. A slot has one price, so cash can follow later."""

from typing import NamedTuple

import numpy as np

from ghp.models.arrays import Floats

# Power is in MW, MADE and GREEN are in MWh an hour, and other hydrogen is in tank steps.
SLOT_COLUMNS, DAY_COLUMNS = 14, 10
ELECTROLYSER, FUEL_CELL, BOUGHT, SOLD, CURTAILED, MADE, GREEN, SHORT, POSITION, RUNNING, STARTS = range(11)
DELIVERED, BOUGHT_IN, PPA_SHORT = range(11, SLOT_COLUMNS)  # only with a baseload
VISITS, TAKEN, MISSED, MARKETED, MARKET_CASH, FINAL_POSITION = range(6)
WITH_HYDROGEN, WITH_BOUGHT, WITH_SOLD, WITH_DELIVERED = range(6, DAY_COLUMNS)


class Tally(NamedTuple):
    first_day: int
    slots: Floats  # [day, slot, column]
    days: Floats  # [day, column]


def blank_tally(days: range, slots: int) -> Tally:
    return Tally(days.start, np.zeros((len(days), slots, SLOT_COLUMNS)), np.zeros((len(days), DAY_COLUMNS)))
