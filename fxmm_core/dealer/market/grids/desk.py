"""The `[desk]` table in the editor's grids.

Its cells lie in the rows of the pairs and of the clients, so they follow any change of name.
"""

import math
from copy import deepcopy

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.desk import NETTING, Desk, PairRule
from fxmm_core.dealer.market.document import Document
from fxmm_core.dealer.market.grids import Grids, Row
from fxmm_core.dealer.market.grids.reader import GridReader
from fxmm_core.dealer.market.write import exact_text
from fxmm_core.support.errors import InputError, shown
from fxmm_core.support.ranges import Range

_NUMBERS = {"skew": limits.SKEW, "band": limits.BAND, "clip": limits.DESK_CLIP}
_OF_PAIRS, _OF_CLIENTS = (*_NUMBERS, "skew_from"), ("markup",)


def with_desk_cells(grids: Grids, desk: Desk) -> Grids:
    """Return valid grids with a desk's rule in each row that has no part of one yet."""
    grids = deepcopy(grids)
    reader, rules = GridReader(grids), {rule.pair: rule for rule in desk.rules}
    ids = {row["currency"].strip().upper(): row["id"] for row in reader.rows("currencies")}
    by_size = [f"markup:{row['id']}" for row in reader.rows("sizes")]

    def rule_for(row: Row, kinds: tuple[str, ...]) -> PairRule | None:
        is_filled = any(t.strip() for key, t in row.items() if key.partition(":")[0] in kinds)
        return None if is_filled else rules.get(CurrencyPair.parse(row["pair"].strip()).name)

    for row in reader.rows("pairs"):
        if rule := rule_for(row, _OF_PAIRS):
            cells = {key: getattr(rule, key) for key in _NUMBERS}
            cells |= {f"skew_from:{ids[code]}": more for code, more in rule.skew_from}
            row |= {key: exact_text(value) for key, value in cells.items() if value is not None}
    for row in reader.rows("clients"):
        rule = rule_for(row, _OF_CLIENTS)
        if rule and (markups := dict(rule.markups).get(row["tier"].strip())):
            keys = ["markup"] if len(markups) == 1 else by_size
            row |= zip(keys, map(exact_text, markups), strict=True)
    return grids


def pair_rule(reader: GridReader, row: Row) -> Document:
    """Return what a pair's row gives of its table under `[desk]`."""
    rule: Document = _typed(reader, row, _NUMBERS)
    if ("band" in rule) != ("clip" in rule):
        remedy = "Give both the band and the clip, or neither if your desk never hedges this pair."
        reader.fault(row, "clip" if "band" in rule else "band", remedy)
    codes = {f"skew_from:{at}": code for at, code in reader.names_in("currencies").items()}
    others = _typed(reader, row, dict.fromkeys(codes, limits.SKEW))
    return rule | ({"skew_from": {codes[key]: k for key, k in others.items()}} if others else {})


def tier_markups(reader: GridReader, row: Row, sizes: list[float | None]) -> list[float | None]:
    """Return a tier's markup at each size, or an empty list if its row has none.

    An empty cell takes the markup for all sizes, or else that of the nearest size that has one.
    """
    rows = reader.rows("sizes")
    size_of = {f"markup:{each['id']}": size or 1 for each, size in zip(rows, sizes, strict=True)}
    typed = _typed(reader, row, dict.fromkeys(["markup", *size_of], limits.DESK_MARKUP))

    def source(key: str) -> str:
        if "markup" in typed:
            return key if key in typed else "markup"
        return min(typed, key=lambda other: abs(math.log(size_of[other] / size_of[key])))

    return [typed[source(key)] for key in size_of] if typed else []


def desk_settings(reader: GridReader) -> Document:
    row = reader.only_row("desk")
    seconds = reader.number(row, "clip_seconds", limits.CLIP_SECONDS, str(Desk.clip_seconds))
    return {"netting": reader.cell(row, "netting", _netting), "clip_seconds": seconds}


def _netting(text: str) -> str:
    if (netting := text.lower() or Desk.netting) not in NETTING:
        raise InputError(f"{shown(text)} is not a way to net positions. Write currency or pair.")
    return netting


def _typed(reader: GridReader, row: Row, columns: dict[str, Range]) -> dict[str, float | None]:
    filled = (key for key in columns if row.get(key, "").strip())
    return {key: reader.number(row, key, columns[key]) for key in filled}
