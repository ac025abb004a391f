"""Tables as plain values, for JSON."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd


def plain_tables(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    """Return each table as a list of rows, with None for NaN, leaving out the long sample day."""
    return {
        name: table.astype(object).replace({np.nan: None}).to_dict("records")
        for name, table in tables.items()
        if not name.startswith("sample_")
    }
