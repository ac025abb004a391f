"""Finds the table in a JSON document, such as an API's answer or a frame that pandas saved."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from fxmm_core.parsing.numbers import is_number
from fxmm_core.support.errors import InputError

Keys = tuple[str, ...]  # that lead to a value
Record = dict[Keys, str]

_DEEPEST, _MOST_TITLES = 12, 20
_LABEL: Keys = ("",)  # of a record that is stored under a key, such as its date
_REMEDY = 'Give a list of records, such as [{"date": "2026-03-02", "EURUSD": 1.1}].'


def json_rows(text: str) -> list[list[str]]:
    """Return the document's largest table, under a header. Its lone values go above as titles."""
    try:
        document = _document(text)
    except InputError:
        raise
    except (RecursionError, ValueError):  # nested too deeply, or a number of thousands of digits
        raise InputError(f"It is not valid JSON. {_REMEDY}") from None
    records = _largest_table(document, 0)
    if not any(records) and isinstance(document, dict):  # it may be one record, as of positions
        lone = {p: cell for p, cell in _leaves(document) if is_number(cell) or p[-1].isupper()}
        if len(parents := {path[:-1] for path in lone}) == 1:
            header = [path[-1] for path in lone]
            return [*_titles(document), [" ".join(*parents)], header, [*lone.values()]]
    if not (paths := list(dict.fromkeys(path for record in records for path in record))):
        raise InputError(f"This JSON holds no table. {_REMEDY}")
    if len(paths) * len(records) > max(10**6, 2 * len(text)):
        raise InputError(f"This JSON's records have few keys in common. {_REMEDY}")
    # A nested key needs its parents' names only where its own is not enough to tell it apart.
    ends = Counter(path[-1] for path in paths)
    header = [p[-1] if ends[p[-1]] == 1 and len(p[-1]) > 1 else " ".join(p) for p in paths]
    rows = [[record.get(path, "") for path in paths] for record in records]
    if all(path[-1].isdigit() for path in paths):  # the rows were lists
        return [*_titles(document), *rows]
    return [*_titles(document), header, *rows]


def _document(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        line = error.lineno
    records = []
    for number, each in enumerate(text.split("\n"), 1):  # JSON Lines
        try:
            records += [json.loads(each)] if each.strip() else []
        except json.JSONDecodeError:
            line = number if records else line
            raise InputError(f"Line {line} is not valid JSON. {_REMEDY}") from None
    return records


def _largest_table(value: Any, depth: int) -> list[Record]:
    return max(_tables(value, depth), key=lambda table: sum(map(len, table)), default=[])


def _tables(value: Any, depth: int) -> Iterator[list[Record]]:
    """Yield each way of reading a value, or a part of it, as records."""
    if depth > _DEEPEST or not isinstance(value, dict | list) or not value:
        return
    if isinstance(value, list):
        if len(value) == 1:  # a wrapper, unless it is a record with a short list in it
            is_record = any(isinstance(cell, int | float) for _, cell in _parts(value))
            inner = _tables(value[0], depth + 1)
            yield from (table for table in inner if len(table) > 20 or not is_record)
        yield [record for each in value for record in _records(each, depth)]
    elif isinstance(names := value.get("columns"), list) and isinstance(value.get("data"), list):
        rows = [row for row in value["data"] if isinstance(row, list)]
        index = value["index"] if isinstance(value.get("index"), list) else []
        labels = [{"": label} for label in index] + [{}] * len(rows)
        yield [
            dict(_leaves(label | dict(zip(map(str, names), row, strict=False))))
            for label, row in zip(labels, rows, strict=False)
        ]
    elif _is_keyed(value) or _holds_like_parts(value):
        yield [
            {_LABEL: key} | record
            for key, each in value.items()
            for record in _records(
                each if isinstance(each, dict | list) else {"value": each}, depth
            )
        ]
    else:
        columns = dict(_columns(value))
        longest = max(columns.values(), key=len, default={})
        columns = {path: each for path, each in columns.items() if _line_up(each, longest)}
        keys = dict.fromkeys(key for column in columns.values() for key in column)
        if len(columns) * len(keys) <= 20 * sum(map(len, columns.values())):
            yield [
                ({_LABEL: key} if isinstance(key, str) else {})
                | {path: _text(column.get(key)) for path, column in columns.items()}
                for key in keys
            ]
        for part in value.values():
            if not _is_column(part):
                yield from _tables(part, depth + 1)


def _records(value: Any, depth: int) -> list[Record]:
    """Return an item as a record. One that only heads others, as a day its rates, gives those."""
    if isinstance(value, list):
        if _is_column(value):
            return [{(str(at),): _text(cell) for at, cell in enumerate(value)}]
        return _largest_table(value, depth + 1)
    if not isinstance(value, dict):
        return []
    own = dict(_leaves(value))
    inner = [each for each in value.values() if isinstance(each, list) and not _is_column(each)]
    if len(inner) == 1 and not any(map(is_number, own.values())):
        return [own | record for record in _largest_table(inner[0], depth + 1)]
    return [own]


def _is_keyed(value: dict[str, Any]) -> bool:
    """Say whether an object's keys are dates, tenors or row numbers."""
    return all(key[:1].isdigit() for key in value)


def _holds_like_parts(value: dict[str, Any]) -> bool:
    """Say whether an object has the same fields under each key, such as under each pair."""
    parts = [each[0] if isinstance(each, list) and each else each for each in value.values()]
    return len(parts) > 1 and all(
        isinstance(each, dict) and not _is_column(each) and each.keys() == parts[0].keys()
        for each in parts
    )


def _is_column(value: Any) -> bool:
    if not (isinstance(value, list) or (isinstance(value, dict) and _is_keyed(value))):
        return False
    cells = value.values() if isinstance(value, dict) else value
    return not any(isinstance(cell, dict | list) for cell in cells)


def _columns(value: Any, *above: str) -> Iterator[tuple[Keys, dict[Any, Any]]]:
    """Yield each list of plain values by position, and each object of them by key."""
    if _is_column(value):
        yield above, value if isinstance(value, dict) else dict(enumerate(value))
    elif len(above) < _DEEPEST:
        for key, part in _parts(value):
            yield from _columns(part, *above, key)


def _line_up(column: dict[Any, Any], longest: dict[Any, Any]) -> bool:
    """Say whether two columns are of one table: lists of one length, or objects that share keys."""
    return len(column) == len(longest) if 0 in column else not longest.keys().isdisjoint(column)


def _parts(value: Any) -> list[tuple[str, Any]]:
    """Return the items of an object, which may be wrapped in a list of one."""
    value = value[0] if isinstance(value, list) and len(value) == 1 else value
    return list(value.items()) if isinstance(value, dict) else []


def _titles(value: Any, depth: int = 0) -> list[list[str]]:
    """Return the texts outside any table, such as "base: EUR"."""
    titles: list[list[str]] = []
    if isinstance(value, list) and not depth and not any(_columns(value)):  # a lone record
        return titles
    if isinstance(value, dict) and not depth and _holds_like_parts(value):
        return titles
    for key, part in _parts(value):
        if len(titles) > _MOST_TITLES or (key[:1].isdigit() and ". " not in key):
            break
        if isinstance(part, str):
            titles.append([f"{key}: {_text(part)[:200]}"])
        elif depth < 3:
            titles += _titles(part, depth + 1)
    return titles[:_MOST_TITLES]


def _leaves(record: dict[str, Any], *above: str) -> Iterator[tuple[Keys, str]]:
    for key, value in record.items():
        if isinstance(value, dict) and len(above) < _DEEPEST:
            yield from _leaves(value, *above, key)
        elif not isinstance(value, dict | list):
            yield (*above, key), _text(value)


def _text(value: object) -> str:
    return "" if value is None else " ".join(str(value).splitlines())
