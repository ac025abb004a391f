"""Finds the table in a JSON document."""

from collections.abc import Iterator
from typing import Any

import orjson

from fxmm_core.support.errors import InputError

_DEEPEST = 12
_REMEDY = 'Give a list of records, such as [{"date": "2026-03-02", "EURUSD": 1.1}].'


def json_rows(text: str) -> list[list[str]]:
    """Return the document's largest table, under a header. Its lone values go above as titles."""
    try:
        document = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        try:
            document = [orjson.loads(line) for line in text.splitlines() if line.strip()]
        except orjson.JSONDecodeError:
            raise InputError(f"Line {error.lineno} is not valid JSON. {_REMEDY}") from None
    tables = [[dict(_leaves(each)) for each in found] for found in _lists_of_records(document)]
    records = max(tables, key=lambda table: sum(map(len, table)), default=[])
    if not (paths := list(dict.fromkeys(path for record in records for path in record))):
        raise InputError(f"This JSON holds no table. {_REMEDY}")
    if len(paths) * len(records) > max(10**6, 2 * len(text)):
        raise InputError(f"This JSON's records have few keys in common. {_REMEDY}")
    # A nested key needs its parents' names only where its own is not enough to tell it apart.
    ends = [path[-1] for path in paths]
    header = [p[-1] if ends.count(p[-1]) == 1 and len(p[-1]) > 1 else " ".join(p) for p in paths]
    lone = document.items() if isinstance(document, dict) else ()
    titles = [[f"{key}: {value}"] for key, value in lone if isinstance(value, str)]
    return [*titles[:20], header, *([each.get(path, "") for path in paths] for each in records)]


def _lists_of_records(value: Any, depth: int = 0) -> Iterator[list[dict[str, Any]]]:
    """Yield each way of reading a value, or a part of it, as records."""
    if depth > _DEEPEST or not isinstance(value, dict | list) or not value:
        return
    parts = list(value.values() if isinstance(value, dict) else value)
    if isinstance(value, list) and all(isinstance(each, dict) for each in parts):
        yield parts
    elif isinstance(value, list) and all(isinstance(each, list) for each in parts):
        yield [{str(n + 1): cell for n, cell in enumerate(row)} for row in parts]
    elif isinstance(value, dict) and all(key[:1].isdigit() for key in value):  # by date or tenor
        yield [{"key": k, **(v if isinstance(v, dict) else {"value": v})} for k, v in value.items()]
        return
    elif isinstance(value, dict) and isinstance(names := value.get("columns"), list):
        rows = [row for row in value.get("data") or () if isinstance(row, list)]
        yield [dict(zip(map(str, names), row, strict=False)) for row in rows]
        return
    elif all(isinstance(each, list) and len(each) == len(parts[0]) for each in parts):
        yield [dict(zip(value, row, strict=True)) for row in zip(*parts, strict=True)]
    for part in parts[:200]:
        yield from _lists_of_records(part, depth + 1)


def _leaves(record: dict[str, Any], *above: str) -> Iterator[tuple[tuple[str, ...], str]]:
    for key, value in record.items():
        if isinstance(value, dict) and len(above) < _DEEPEST:
            yield from _leaves(value, *above, key)
        elif not isinstance(value, dict | list):
            yield (*above, key), " ".join(str("" if value is None else value).splitlines())
