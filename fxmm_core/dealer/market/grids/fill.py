"""Fills the editor's grids from a market."""

from collections.abc import Mapping
from itertools import count

import numpy as np

from fxmm_core.conventions.units import SECONDS_PER_DAY, Floats
from fxmm_core.dealer.market.assumed import OF_CURRENCIES
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.day import DEFAULT, PROFILES, TradingDay
from fxmm_core.dealer.market.desk import Desk
from fxmm_core.dealer.market.grids import Grids, Row
from fxmm_core.dealer.market.grids.desk import with_desk_cells
from fxmm_core.dealer.market.market import ASK, BID, Market
from fxmm_core.dealer.market.spots import date_text
from fxmm_core.dealer.market.write import exact_text


def grids_of(market: Market) -> Grids:
    ids = count()

    def row(name: str = "", kinds: tuple[str, ...] = (), /, **cells: str | float) -> Row:
        marks = " ".join(kind for kind in kinds if f"{name}.{kind}" in market.assumed)
        return {"id": str(next(ids)), "assumed": marks} | {k: _text(v) for k, v in cells.items()}

    def by(prefix: str, rows: list[Row], values: Floats) -> Row:
        return {f"{prefix}:{r['id']}": _text(v) for r, v in zip(rows, values, strict=True)}

    sizes = [row(size=size) for size in market.sizes]
    currencies = [
        row(
            code,
            tuple(OF_CURRENCIES),
            was=code,
            currency=code,
            volatility=market.volatility[i],
            impact=market.impact[i],
            drift=market.drift[i],
        )
        for i, code in enumerate(market.currencies)
    ]
    for each, correlations in zip(currencies, market.correlation, strict=True):
        each |= by("rho", currencies, correlations)
    pairs = [
        row(
            name,
            ("hedge", "eta", "band"),
            pair=name,
            psi=market.psi[p],
            eta=market.eta[p],
            phi=market.phi[p] if market.has_venue[p] else "",
            spot=market.spots[p],
        )
        for p, name in enumerate(market.pairs)
    ]
    clients = [
        row(pair, ("flow", "markout", "hit_ratio", "beta"), was=tier, pair=pair, tier=tier)
        | {"alpha": _by_size(market.alpha[s]), "beta": _by_size(market.beta[s])}
        | by("bid", sizes, market.intensity[s, BID])
        | by("ask", sizes, market.intensity[s, ASK])
        | {"markout": _by_size(market.markout[s]) if market.markout[s].any() else ""}
        for s, (pair, tier) in enumerate(market.stream_names)
    ]
    day = date_text(market.spots_date) or ""
    book = [row(reference=market.reference, gamma=market.risk_aversion, spots_date=day)]
    book[0]["markout_seconds"] = _text(market.markout_seconds)
    row_ids = {each.get("currency") or each["pair"]: each["id"] for each in (*currencies, *pairs)}
    slots = [row("day", tuple(PROFILES)) | cells for cells in _slots(market.day, row_ids)]
    events = [
        row("day", ("events",), name=event.name, at=clock_text(event.at))
        | {f"move:{row_ids[code]}": _text(move) for code, move in event.move}
        for event in market.events
    ]
    desk = market.desk or Desk(())
    grids = {
        "book": book,
        "sizes": sizes,
        "currencies": currencies,
        "pairs": pairs,
        "clients": clients,
        "zone": [row(timezone=market.day.timezone if market.day else "")],
        "day": slots,
        "events": events,
        "desk": [row(netting=desk.netting, clip_seconds=desk.clip_seconds)],
    }
    return with_desk_cells(grids, desk) if market.desk else grids


def _slots(day: TradingDay | None, row_ids: Mapping[str, str]) -> list[Row]:
    """Return the cells of each slot of the day: its start, and its entry in every profile."""
    columns = {
        key if name == DEFAULT else f"{key}:{row_ids[name]}": values
        for key in PROFILES
        for name, values in getattr(day, key, ())
    }
    slots = day.slots if day and columns else 0
    return [
        {"from": clock_text(slot * int(SECONDS_PER_DAY) // slots)}
        | {column: _text(values[slot]) for column, values in columns.items()}
        for slot in range(slots)
    ]


def _text(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return exact_text(value) if np.isfinite(value) else ""


def _by_size(values: Floats) -> str:
    return "; ".join(map(exact_text, values if np.ptp(values) else values[:1]))
