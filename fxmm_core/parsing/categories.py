"""Columns of text that hold each distinct cell once, so that a long one is quick to read."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def mapped(
    cells: pd.Categorical, read: Callable[[str], object], dtype: Any = object
) -> NDArray[Any]:
    """Apply `read` to every cell, calling it once for each distinct text."""
    return np.array([read(cell) for cell in cells.categories.tolist()], dtype)[cells.codes]


def relabelled(cells: Any, label: Callable[[str], str | None]) -> pd.Categorical:
    """Rename a column's distinct texts, merging those that get one label. None makes a gap."""
    labels = [label(str(cell)) for cell in cells.categories.tolist()]
    labels += [label("")] if (cells.codes < 0).any() else []
    codes, distinct = pd.factorize(np.array(labels, object), sort=True)
    # Wide copies of a long column are slow.
    narrow = codes.astype(np.min_scalar_type(-len(labels) - 1))
    categories: pd.Index[Any] = pd.Index(distinct, dtype=object)
    return pd.Categorical.from_codes(narrow[cells.codes], categories, validate=False)


def categories_of(cells: Any) -> pd.Categorical:
    codes, distinct = pd.factorize(np.array(cells, object))
    return pd.Categorical.from_codes(codes, pd.Index(distinct, dtype=object), validate=False)
