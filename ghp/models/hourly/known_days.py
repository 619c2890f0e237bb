"""Days whose prices and production are known: the record's, or real ones. Days count from 0."""

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.compiled.padding import WIDTH, aligned
from ghp.models.hourly.kernels.backward import Evenings, Rows, go_back
from ghp.models.hourly.kernels.forward import Histories, go_forward
from ghp.models.hourly.kernels.moves import FIELDS, Moves, list_moves
from ghp.models.hourly.kernels.party import ABREAST, PARTY_SIZE, Scratch
from ghp.models.hourly.kernels.tally import SLOT_COLUMNS, blank_tally
from ghp.models.hourly.kernels.terms import BARRED, terms_of
from ghp.models.hourly.layout import lay_out
from ghp.models.hourly.ledger import Ledger, ledger_of
from ghp.scenario.schema import Scenario


class KnownDays:
    """Values are [state, level]: state 0 is off, and the last is on.

    `tonight` holds them after the evening's sales. `sale` is None on a day without those, and otherwise the
    hydrogen market's price.
    """

    def __init__(
        self, scenario: Scenario, price: Floats, production: Floats, tank_steps: int | None = None
    ) -> None:
        """Both arrays are [day, slot], in EUR/MWh and MW. A day may have any number of slots."""
        self.layout = layout = lay_out(scenario, tank_steps)
        self.terms = terms_of(scenario, layout)
        self.levels = np.linspace(0, scenario.plant.tank_mwh, layout.top + 1)
        self.shape = (layout.states, layout.top + 1)
        self.slots, groups = price.shape[1], price.size * layout.states
        moves = Moves(
            np.array(price, float, order="C"),
            np.array(production, float, order="C"),
            corners=np.empty((price.size * layout.most_corners, FIELDS)),
            bounds=np.zeros(groups + 1, np.int64),
            landing_cash=aligned(groups, layout.landing_width),
            dry_cash=aligned(groups, layout.dry_width),
        )
        list_moves(self.terms, moves)
        self.moves = moves._replace(corners=moves.corners[: moves.bounds[-1]])

    def back(self, day: int, tonight: Floats, sale: float | None) -> Floats:
        """The morning's values."""
        return self._go_back(day, tonight, sale, self.rows())

    def values(self, day: int, tonight: Floats, sale: float | None) -> Floats:
        """[slot, state, level]: before each slot, and last before the evening's sales."""
        layout, rows = self.layout, self.rows(hydrogen_levels=1)
        self._go_back(day, tonight, sale, rows)
        return rows.values[layout.margin :].reshape(self.slots + 1, layout.states, -1)[..., : layout.top + 1]

    def forward(
        self, day: int, tonight: Floats, sale: float | None, stock_mwh: float, running: bool
    ) -> Ledger:
        """Make the best moves from a true stock."""
        history = Histories(
            position=np.array([self.position_of(stock_mwh)]),
            running=np.array([float(running)]),
            profit=np.zeros(1),
            hydrogen_level=np.zeros(1, np.int64),
            order=np.zeros(1, np.int64),
            bounds=np.arange(2),
        )
        evenings, tally = self._evenings(day, tonight, sale), blank_tally(range(day, day + 1), self.slots)
        go_forward(
            self.terms, self.moves, evenings, self.rows(hydrogen_levels=1), history, self.scratch(), tally
        )
        return {name: values[0] for name, values in ledger_of(self.terms, self.moves, tally).items()}

    def position_of(self, stock_mwh: float) -> float:
        return float(min(max(stock_mwh / self.layout.step_mwh, 0), self.layout.top))

    def rows(self, hydrogen_levels: int = 0) -> Rows:
        """Room for the values of every slot at so many hydrogen prices, or else only for those in use."""
        layout = self.layout
        count = (hydrogen_levels * (self.slots + 1) or 2) * layout.states
        values = aligned(layout.margin + count * (layout.width + layout.margin), fill=BARRED)
        return Rows(values, -1 if hydrogen_levels else 1, aligned(2 * (layout.width + WIDTH), fill=BARRED))

    def scratch(self, hydrogen_levels: int = 1) -> Scratch:
        window = aligned(2 * self.layout.landing_width * ABREAST)
        return Scratch(
            aligned(PARTY_SIZE), window, aligned(SLOT_COLUMNS * ABREAST), np.zeros(hydrogen_levels, np.int64)
        )

    def _go_back(self, day: int, tonight: Floats, sale: float | None, rows: Rows) -> Floats:
        evenings = self._evenings(day, tonight, sale)
        morning = np.empty_like(evenings.values)
        go_back(self.terms, self.moves, evenings, rows, morning)
        return morning[0, 0, :, : self.layout.top + 1]

    def _evenings(self, day: int, tonight: Floats, sale: float | None) -> Evenings:
        if not 0 <= day < len(self.moves.price):
            raise IndexError(f"there is no day {day}")
        values = np.zeros((1, 1, self.layout.states, self.layout.width))
        values[..., : self.layout.top + 1] = tonight
        return Evenings(np.array([day], np.int64), values, np.array([sale or 0.0], float), sale is not None)
