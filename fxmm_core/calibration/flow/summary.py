"""Client flow from three numbers for each pair, for a dealer with no log."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass

import pandas as pd

from fxmm_core.calibration.flow import summary_fit
from fxmm_core.calibration.flow.facts import flow_facts
from fxmm_core.calibration.flow.ladder import checked_ladder
from fxmm_core.calibration.flow.log import reference_of
from fxmm_core.calibration.flow.tiers import ONLY_TIER
from fxmm_core.calibration.flow.words import pair_name
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.parsing import pasted
from fxmm_core.parsing.amounts import parse_millions
from fxmm_core.support.errors import InputError, listed, located, shown
from fxmm_core.support.ranges import Range

USUAL_SIZES = (1, 5, 10, 20, 50)

_EXAMPLE = "EURUSD 2500 0.6 35%"
_FORM = f"Give a pair, its daily volume in M, its spread in bps and its hit ratio: {_EXAMPLE}."
_HEADERS = (
    "pair|symbol|ccy|currenc|instrument",
    r"vol|turnover|amount|\badv\b",
    "spread",
    "hit|fill|ratio",
)
_VOLUME = Range(1e-6, 1e7, "M a day")
_SPREAD = Range(0.01, 5000, "bps")
_HIT_RATIO = Range(0.1, 98, "percent")
_MOST_LINES = 2000


@dataclass(frozen=True)
class _Line:
    pair: str
    volume: float  # dealt, in M a day
    spread: float
    hit_ratio: float


def flow_from_summary(
    text: str,
    *,
    sizes: Iterable[float] | None = None,
    reference: str | None = None,
    market: Market | None = None,
) -> Calibration:
    """Each line has a pair, its daily volume dealt, its spread from bid to ask, and its hit ratio.

    `market` lends its reference, ladder, risk and pairs' names.
    """
    reference = reference_of(reference, market)
    ladder = checked_ladder((market.sizes if market else USUAL_SIZES) if sizes is None else sizes)
    if not isinstance(text, str):
        raise InputError(f"{shown(text)} is not text. {_FORM}")
    summary = pd.DataFrame(map(asdict, _lines(text, market.pairs if market else ())))
    with located("Summary"):
        match = summary_fit.matched(summary, ladder, reference, market)
    fits = summary[["pair"]].assign(tier=ONLY_TIER, alpha=match.alpha, beta=match.beta)
    if (steep := fits["pair"][match.beta > limits.BETA.high]).size:
        raise InputError(f"{steep.iloc[0]}: the spread is too tight for its hit ratio. Check both.")
    channels = [(pair, ONLY_TIER, size) for pair in summary["pair"] for size in ladder]
    rates = pd.DataFrame(channels, columns=["pair", "tier", "size"])
    rates["intensity_bid"] = rates["intensity_ask"] = match.intensity.ravel()
    facts = flow_facts(reference, ladder, fits, rates) | {"open_days": None}
    tables = {"summary": summary, "fits": fits, "rates": rates}
    warnings = (_assumptions(market), *_too_tight(summary, match.spread))
    return Calibration("flow", facts, tables, warnings)


def _assumptions(market: Market | None) -> str:
    risk = "your market's risk aversion and volatilities"
    if market is None:
        risk = (
            f"γ = {summary_fit.USUAL_GAMMA}, volatilities of {summary_fit.USUAL_VOLATILITY} bps/√day and "
            f"correlations of {summary_fit.USUAL_CORRELATION}"
        )
    return (
        "A summary cannot show how clients react to price, so this assumes that your spread is the "
        f"model's best one, given {risk}. It also assumes one tier, even sides, and requests for "
        "the same volume at each size."
    )


def _too_tight(summary: pd.DataFrame, quoted: Floats) -> list[str]:
    pairs = summary["pair"][quoted > 1.1 * summary["spread"]].tolist()
    warning = (
        f"{listed(pairs, 6)}: at so little volume, the spread hardly pays for the risk, so the "
        "model will quote wider. Use smaller sizes, or a lower γ."
    )
    return [warning] * bool(pairs)


def _lines(text: str, named: tuple[str, ...]) -> list[_Line]:
    found: dict[frozenset[str], _Line] = {}
    rows = list(_rows(text))
    points_group = pasted.has_decimal_comma(cell for _, cells, _ in rows for cell in cells)
    for number, cells, scale in rows:
        with located(f"Summary, line {number}"):
            if points_group and len(cells) > 1:
                pasted.require_one_reading(cells[1], ".")
            line = _line(cells, scale, named)
            if found.setdefault(frozenset([line.pair[:3], line.pair[3:]]), line) is not line:
                raise InputError(f"{line.pair} is given twice. Keep one line.")
    if not found:
        raise InputError(f"The summary has no lines. {_FORM}")
    return list(found.values())


def _rows(text: str) -> Iterator[tuple[int, list[str], str]]:
    """Cells in the usual order, whatever order a header gives, and any scale that it names."""
    if len(text.splitlines()) > _MOST_LINES:
        raise InputError(f"The summary has over {_MOST_LINES:,} lines. Give one for each pair.")
    with located("Summary"):
        lines = list(pasted.numbered_lines(text))
    order, scale, started = None, "", False
    for number, line in lines:
        cells = _cells(line)
        if not any(cells) or cells[0].startswith("#") or cells[0].lower() == "total":
            continue
        if not started and not any(re.match(r"[-+.]?\d", cell) for cell in cells):
            if "pip" in line.lower():
                raise InputError(f"Summary, line {number}: spreads are in pips. Give them in bps.")
            order, scale = _header_order(line, cells) or order, pasted.scale_in(line) or scale
            continue
        started = True
        if order and max(order) < len(cells):
            yield number, [cells[place] for place in order], scale
        else:
            yield number, [cell for cell in cells if cell], scale


def _cells(line: str) -> list[str]:
    line = re.sub(r"(?i)(?<=\d) (?=(%|bps?|bn|mm?|k)([\s,;]|$))", "", line)
    spaced = "/".join(map(str.strip, line.split("/"))).replace(", ", " ").split()
    separator = pasted.separator_in(line) or ","
    comma_parts_cells = re.search(r"[^\d\s],\S|\d,[^\d\s]", line)
    if separator == "," and ("," not in line or (len(spaced) >= 4 and not comma_parts_cells)):
        return spaced
    return pasted.split_cells(line, separator)


def _header_order(line: str, cells: list[str]) -> list[int] | None:
    """Headers typed with spaces between them may hold spaces too, so only their order counts."""
    places = [
        next((n for n, cell in enumerate(cells) if re.search(header, cell, re.IGNORECASE)), -1)
        for header in _HEADERS
    ]
    if -1 in places or len(set(places)) < len(places):
        return None
    return places if re.search(r"[\t;|,]", line) else [sorted(places).index(n) for n in places]


def _line(cells: list[str], scale: str, named: tuple[str, ...]) -> _Line:
    if len(cells) != len(_HEADERS):
        raise InputError(f"{shown(' '.join(cells))} is not four values. {_FORM}")
    pair = CurrencyPair.parse(pair_name(cells[0]) or cells[0])
    with located("the volume"):
        pasted.require_own_unit(cells[1], scale)
        volume = _VOLUME.check(parse_millions(cells[1], "millions"))
    spread = _SPREAD.parse(pasted.plain_number(re.sub(r"(?i)bps?$", "", cells[2])), "the spread")
    name = pair.inverse.name if pair.inverse.name in named else pair.name
    return _Line(name, volume, spread, _hit_ratio(cells[3]))


def _hit_ratio(cell: str) -> float:
    """0.35, 35 and 35% agree."""
    typed = Range(0, 100, "percent").parse(pasted.plain_number(cell.rstrip("% ")), "the hit ratio")
    percent = typed if typed > 1 or "%" in cell else 100 * typed
    return _HIT_RATIO.check(percent, "the hit ratio, in percent") / 100
