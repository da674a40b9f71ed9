"""A table with a column of every kind, in memory and as a folder of Parquet files."""

from functools import cache

import numpy as np
import pandas as pd

ROWS = 240_000


@cache
def requests():
    rng = np.random.default_rng(0)
    service = rng.choice(["search", "login", "<b>cart", None], ROWS, p=[0.5, 0.3, 0.15, 0.05])
    latency = rng.lognormal(3 + 2 * (service == "login"), 0.4)
    when = pd.date_range("2023-10-01", "2024-06-30", ROWS, tz="Asia/Tokyo").floor("s")
    return pd.DataFrame(
        {
            "when": when,
            "latency": np.where(rng.random(ROWS) < 0.02, np.nan, latency),
            "service": service,
            "size": rng.normal(800, 120, ROWS).round(),
            "waited": rng.exponential(size=ROWS) * (rng.random(ROWS) < 0.4),
            "cached": pd.array(rng.choice([True, False, None], ROWS), "boolean"),
            "tier": pd.Categorical.from_codes(rng.integers(3, size=ROWS), ["low", "mid", "high"], ordered=True),
            "store": rng.geometric(0.03, ROWS),
            "w": rng.uniform(1, 3, ROWS),
            "year": when.year,
        }
    )


def write_requests(folder):
    requests().to_parquet(folder, partition_cols=["year"], index=False, row_group_size=80_000)
    return folder
