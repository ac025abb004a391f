import ast
from collections import Counter

from tests.markets import TESTS


def test_each_class_name_has_one_meaning():
    names = Counter(
        node.name
        for path in (TESTS.parent / "fxmm_core").rglob("*.py")
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert names["Market"] == 1
    assert [name for name, count in names.items() if count > 1] == []
