"""A record: real days of prices and production, on a clock without summer time."""

import hashlib
import io
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Record:
    """Whole days in order, of which some may be missing. Prices and capacity factors are [day, step]."""

    dates: NDArray[np.datetime64]
    price: NDArray[np.float64]  # EUR/MWh
    capacity_factor: NDArray[np.float64]
    solar_capacity_factor: NDArray[np.float64] | None = None
    doubts: tuple[str, ...] = ()  # warnings about its file, which go with it to each case

    @cached_property
    def digest(self) -> str:
        """The same for the same days and numbers, however a file spelled them."""
        digest = hashlib.blake2b(self.dates.astype("datetime64[D]").astype("<i8").tobytes(), digest_size=16)
        for values in (self.price, self.capacity_factor, self.solar_capacity_factor):
            # Adding 0 turns -0 into 0.
            digest.update(b"none" if values is None else (values + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()

    def to_bytes(self) -> bytes:
        arrays = {name: values for name, values in vars(self).items() if isinstance(values, np.ndarray)}
        np.savez_compressed(content := io.BytesIO(), allow_pickle=False, doubts=self.doubts, **arrays)
        return content.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        with np.load(io.BytesIO(content)) as arrays:
            named = dict(arrays)
        return cls(doubts=tuple(map(str, named.pop("doubts", ()))), **named)
