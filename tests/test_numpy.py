"""NumPy 2.5 deprecates times that have no unit. It needs a newer Python than the oldest we test."""

import re

from tests.markets import TESTS

WITHOUT_UNIT = re.compile(r"""np\.(datetime|timedelta)64\((["']nat["']|-?\d+|)\)""", re.IGNORECASE)


def test_no_numpy_time_is_made_without_a_unit():
    folders = ("fxmm_core", "pages", "devtools", "benchmarks")
    paths = [path for each in folders for path in (TESTS.parent / each).rglob("*.py")]
    assert [path.name for path in paths if WITHOUT_UNIT.search(path.read_text("utf-8"))] == []
