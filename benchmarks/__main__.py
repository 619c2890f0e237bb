"""Print the figures of docs/performance.md: `python -m benchmarks [PART ...]`, on an idle machine."""

import os
import sys
from importlib.util import find_spec

from benchmarks import (
    backtest,
    cluster_scale,
    daily,
    daily_peers,
    hourly,
    hourly_peers,
    reading,
    store_growth,
    sweep_scale,
)

PARTS = {
    "kernels": daily.kernels,
    "growth": daily.growth,
    "memory": daily.memory,
    "start": daily.start_up,
    "quantecon": daily_peers.quantecon,
    "enumeration": daily_peers.enumeration,
    "hourly": hourly.kernels,
    "hourly-growth": hourly.growth,
    "hourly-cores": hourly.cores,
    "pypsa": hourly_peers.known_year,
    "pypsa-rolling": hourly_peers.rolling_horizon,
    "backtest": backtest.rows,
    "reading": reading.rows,
    "sweep": sweep_scale.rows,
    "cluster": cluster_scale.rows,
    "store": store_growth.rows,
}

if __name__ == "__main__":
    asked = sys.argv[1:] or list(PARTS)
    if set(asked) - PARTS.keys():
        sys.exit(f"{__doc__}\nThe parts are {', '.join(PARTS)}.")
    if not all(find_spec(peer) for peer in ("quantecon", "pypsa") if peer in " ".join(asked)):
        sys.exit("The peers are missing. Install them with pip install -e '.[peers]'.")
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}")
    for part in asked:
        for row in PARTS[part]():
            print(f"{row.work:<54} {row.figure:<38} {row.detail}", flush=True)
