"""Client flow from three numbers for each pair, for a dealer with no log."""

import re
from collections.abc import Iterable, Iterator

import pandas as pd

from fxmm_core.calibration.flow import summary_fit
from fxmm_core.calibration.flow.fit import flow_facts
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

_Line = tuple[str, float, float, float]  # pair, M dealt a day, spread in bps, hit ratio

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


def flow_from_summary(
    text: str,
    *,
    sizes: Iterable[float] | None = None,
    reference: str | None = None,
    market: Market | None = None,
) -> Calibration:
    """Fit flow to lines that each give a pair, its daily volume, its spread and its hit ratio.

    `market` supplies the reference currency, the ladder, the risk and the direction of each pair.
    """
    reference = reference_of(reference, market)
    ladder = checked_ladder((market.sizes if market else USUAL_SIZES) if sizes is None else sizes)
    if not isinstance(text, str):
        raise InputError(f"{shown(text)} is not text. {_FORM}")
    lines = _lines(text, market.pairs if market else ())
    summary = pd.DataFrame(lines, columns=["pair", "volume", "spread", "hit_ratio"])
    with located("Summary"):
        fit = summary_fit.fit_summary(summary, ladder, reference, market)
    fits = summary[["pair"]].assign(tier=ONLY_TIER, alpha=fit.alpha, beta=fit.beta)
    if (steep := fits["pair"][fit.beta > limits.BETA.high]).size:
        raise InputError(f"{steep.iloc[0]}: the spread is too tight for its hit ratio. Check both.")
    channels = [(pair, ONLY_TIER, size) for pair in summary["pair"] for size in ladder]
    rates = pd.DataFrame(channels, columns=["pair", "tier", "size"])
    rates["intensity_bid"] = rates["intensity_ask"] = fit.intensity.ravel()
    facts = flow_facts(reference, ladder, fits, rates) | {"open_days": None}
    tables = {"summary": summary, "fits": fits, "rates": rates}
    warnings = (_assumptions(market), *_tight_spread_warnings(summary, fit.spread))
    return Calibration("flow", facts, tables, warnings)


def _assumptions(market: Market | None) -> str:
    risk = "your market's risk aversion and volatilities"
    if market is None:
        risk = (
            f"γ = {summary_fit.USUAL_GAMMA}, volatilities of {summary_fit.USUAL_VOLATILITY} "
            f"bps/√day and correlations of {summary_fit.USUAL_CORRELATION}"
        )
    return (
        "A summary cannot show how clients react to price, so this assumes that your spread is the "
        f"model's best one, given {risk}. It also assumes one tier, even sides, and requests for "
        "the same volume at each size."
    )


def _tight_spread_warnings(summary: pd.DataFrame, quoted: Floats) -> list[str]:
    pairs = summary["pair"][quoted > 1.1 * summary["spread"]].tolist()
    warning = (
        f"{listed(pairs, 6)}: at so little volume, the spread hardly pays for the risk, so the "
        "model will quote wider. Use smaller sizes, or a lower γ."
    )
    return [warning] if pairs else []


def _lines(text: str, market_pairs: tuple[str, ...]) -> list[_Line]:
    by_pair: dict[frozenset[str], _Line] = {}
    rows = list(_rows(text))
    points_group = pasted.has_decimal_comma(cell for _, cells, _ in rows for cell in cells)
    for number, cells, scale in rows:
        with located(f"Summary, line {number}"):
            if points_group and len(cells) > 1:
                pasted.require_one_reading(cells[1], ".")
            line = _line(cells, scale, market_pairs)
            pair = line[0]
            if by_pair.setdefault(frozenset([pair[:3], pair[3:]]), line) is not line:
                raise InputError(f"{pair} is given twice. Keep one line.")
    if not by_pair:
        raise InputError(f"The summary has no lines. {_FORM}")
    return list(by_pair.values())


def _rows(text: str) -> Iterator[tuple[int, list[str], str]]:
    """Yield each line's number, its cells in the usual order, and any scale in the header."""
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
    """Find each field's column. Headers parted by spaces may hold spaces, so give only an order."""
    places = [
        next((n for n, cell in enumerate(cells) if re.search(header, cell, re.IGNORECASE)), -1)
        for header in _HEADERS
    ]
    if -1 in places or len(set(places)) < len(places):
        return None
    return places if re.search(r"[\t;|,]", line) else [sorted(places).index(n) for n in places]


def _line(cells: list[str], scale: str, market_pairs: tuple[str, ...]) -> _Line:
    if len(cells) != len(_HEADERS):
        raise InputError(f"{shown(' '.join(cells))} is not four values. {_FORM}")
    pair = CurrencyPair.parse(pair_name(cells[0]) or cells[0])
    with located("the volume"):
        pasted.require_own_unit(cells[1], scale)
        volume = _VOLUME.check(parse_millions(cells[1], "millions"))
    spread = _SPREAD.parse(pasted.plain_number(re.sub(r"(?i)bps?$", "", cells[2])), "the spread")
    name = pair.inverse.name if pair.inverse.name in market_pairs else pair.name
    return name, volume, spread, _hit_ratio(cells[3])


def _hit_ratio(cell: str) -> float:
    """Read 0.35, 35 and 35% as the same share."""
    typed = Range(0, 100, "percent").parse(pasted.plain_number(cell.rstrip("% ")), "the hit ratio")
    percent = typed if typed > 1 or "%" in cell else 100 * typed
    return _HIT_RATIO.check(percent, "the hit ratio, in percent") / 100
