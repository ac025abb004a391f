"""Whether sides and hedges are what the files say, judged by prices and by positions.

A desk earns a markup from its clients and mostly pays one to hedge, and its hedges undo the
position that its clients give it.
"""

from typing import Any, cast

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.sides import SIDE_OWNERS, of_first_currency
from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.parsing.cells import Flags
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.words import plain_word
from fxmm_core.review.desk.files.blotter import TradeTable
from fxmm_core.review.desk.files.columns import HEDGE_WORD
from fxmm_core.review.desk.files.notes import Notes
from fxmm_core.review.desk.mids import COARSEST, Mids
from fxmm_core.review.desk.records import rows_by_pair
from fxmm_core.support.errors import InputError, listed, located

_SAMPLE = 50_000  # markups
_LIKELY, _SURE = 2.5, 4.5  # standard errors
_UNDOES, _SURELY_UNDOES = 2.0, 9.0  # times by which hedges cut the variance of positions
_FEWEST_HEDGES = 10
_OTHER = {"dealer": "client", "client": "dealer"}


def settle_dealt_sides(blotters: list[TradeTable], mids: Mids, notes: Notes) -> None:
    """Turn the sides that are of a pair's second currency, and keep each trade's `below_mid`."""
    are_turned = None
    for blotter in blotters:
        trades, cells = blotter.trades, blotter.cells
        trades = trades.assign(below_mid=below_mid(trades, mids))
        rows, evidence = cells.lines.searchsorted(trades["line"].to_numpy()), np.zeros(len(cells))
        evidence[rows] = trades["below_mid"] * np.where(trades["is_hedge"], -1, 1)
        is_picked = "size currency" in blotter.reading.file.read_as.values()
        is_open = trades["is_dealt_quote"].to_numpy() & (blotter.sides.currencies == "")[rows]
        signs: Any = trades["sign"].to_numpy()
        if is_open.any() or set(blotter.sides.currencies.categories) - {"", "base"}:
            try:
                with blotter.reading.file.asked_about(), located(blotter.name):
                    found, warnings = of_first_currency(
                        cells, blotter.sides, blotter.pairs, evidence, is_picked
                    )
            except InputError:
                # Hedges, which are few, follow the fills. A quote amount's sign is its own.
                is_own = blotter.reading.find("size", currency="quote") and not (
                    blotter.reading.find("side")
                )
                if are_turned is None and not is_own:
                    raise
                signs = np.where(is_open & bool(is_own or are_turned), -signs, signs)
            else:
                are_turned = bool((found[rows] != signs)[is_open].any()) if is_open.any() else None
                signs = found[rows]
                notes.warnings += [f"{blotter.name}: {each}" for each in warnings]
        blotter.trades = trades.assign(sign=signs.astype(float))


def settle_fills(blotter: TradeTable, notes: Notes) -> None:
    """Check that the clients' prices favour the desk. Hedges in the same table turn with them."""
    trades = blotter.trades
    fills = trades.loc[~trades["is_hedge"], ["pair", "sign", "below_mid"]]
    markups = _markups(fills)
    if blotter.owner == "open" and abs(_lead(markups)) < _LIKELY:
        cause = (
            f"{blotter.name}: Its sides may be the dealer's or the client's. Say which, or add "
            "mids for these times, which usually settle it."
        )
        raise Ambiguity(cause, "side", SIDE_OWNERS, file=blotter.reading.file)
    by_pair = {pair: _markups(fills.iloc[rows]) for pair, rows in rows_by_pair(fills).items()}
    right = [pair for pair, own in by_pair.items() if _lead(own) > _SURE and _is_lopsided(own)]
    wrong = [pair for pair, own in by_pair.items() if _lead(own) < -_SURE and _is_lopsided(own)]
    if right and wrong:
        is_turned, whose = trades["pair"].isin(wrong), f"Its sides in {listed(wrong, 6)}"
        markups = np.concatenate([by_pair[pair] for pair in wrong])
    else:
        is_turned, whose = pd.Series(True, trades.index), "Its sides"
    lead = _lead(markups)
    if lead > -_LIKELY:
        notes.warnings += _misfit_warnings(blotter.name, by_pair)
        return
    share = np.mean(markups < 0)
    cause = f"As the {blotter.party}'s, {share:.0%} of the fills favour the client over the mid"
    is_sure = blotter.owner == "open" or (lead < -_SURE and _is_lopsided(markups))
    if blotter.owner == "told" or not is_sure:
        notes.warnings.append(
            f"{blotter.name}: {whose} may be reversed. {cause}. Check whose buy and sell they "
            "are, and say so with --side dealer or --side client."
        )
        return
    notes.corrections.append(
        f"{blotter.name}: {whose} are reversed, and are read as the {_OTHER[blotter.party]}'s. "
        f"{cause}. --side dealer or --side client says whose they are."
    )
    blotter.trades = trades.assign(sign=trades["sign"].where(~is_turned, -trades["sign"]))
    blotter.party = _OTHER[blotter.party] if is_turned.all() else blotter.party


def _misfit_warnings(name: str, by_pair: dict[str, Floats]) -> list[str]:
    """Point out the pairs whose prices lie on either side of the mid alike, and far from it."""
    pairs = [
        pair
        for pair, markups in by_pair.items()
        if len(markups) >= 50 and _lead(markups) < _LIKELY and np.median(np.abs(markups)) > 5 * BPS
    ]
    warning = (
        f"{name}: Its prices in {listed(pairs, 6)} are far from the mids, and on no one side of "
        "them, so spreads and markouts cannot be trusted. Check that the mids are of the same "
        "days, times and value date."
    )
    return [warning] if pairs else []


def settle_marks(trades: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Take back as fills the marked rows that act as a client's, and find hedges with no mark."""
    is_hedge = trades["is_hedge"].to_numpy().copy()
    are_told = (is_hedge & trades["mark"].isna()).any()
    for mark in trades["mark"].dropna().unique():
        rows = (trades["mark"] == mark).to_numpy()
        if _lead(_markups(trades[rows])) > _LIKELY and _are_clients(trades, rows, mark):
            is_hedge[rows] = False
            notes.warnings.append(
                f"{rows.sum():,} rows such as line {trades['line'][rows].iloc[0]} are named like "
                "hedges, but are read as clients' fills, since they earn a spread as fills do. "
                "If they are hedges, say so with --hedge-where COLUMN=VALUE."
            )
    if not are_told:
        is_hedge |= _unmarked_hedges(trades, is_hedge, notes)
    return trades.assign(is_hedge=is_hedge)


def settle_hedges(trades: pd.DataFrame, blotters: list[TradeTable], notes: Notes) -> pd.DataFrame:
    """Check each table's hedges. One that earns a spread may be a passive order, and be right."""
    signs, is_hedge = trades["sign"].to_numpy().copy(), trades["is_hedge"].to_numpy()
    for table in np.unique(trades["table"][is_hedge]):
        blotter, rows = blotters[table], is_hedge & (trades["table"] == table).to_numpy()
        told = blotter.reading.file.answers.get("hedge_side")
        if told and told != blotter.party:
            signs[rows] *= -1
        signed = trades.assign(sign=signs)
        markups, undoing = _markups(signed[rows]), _undoing(signed, ~is_hedge, rows)
        lead, is_open = _lead(markups), blotter.holds_hedges and blotter.owner == "open"
        earns, adds = lead > _LIKELY, undoing < 1 / _UNDOES
        if undoing > _SURELY_UNDOES or not (earns or adds):
            if is_open and lead > -_LIKELY and undoing < _UNDOES:
                notes.warnings.append(
                    f"{blotter.name}: Nothing shows whose its sides are, so they are read as the "
                    "desk's. If they are the counterparty's, give --hedge-side client."
                )
            continue
        is_sure = undoing < 1 / _SURELY_UNDOES and lead > -_LIKELY
        is_sure |= lead > _SURE and _is_lopsided(markups) and (adds or (is_open and undoing <= 1))
        signs_of = [f"{np.mean(markups > 0):.0%} of them earn a spread"] if earns else []
        signs_of += ["they add to the position that clients leave"] * adds
        cause = f"As written, {' and '.join(signs_of)}"
        if is_sure and not told:
            signs[rows] *= -1
            blotter.party = _OTHER[blotter.party] if blotter.holds_hedges else blotter.party
            notes.corrections.append(
                f"{blotter.name}: Its hedges' sides are reversed. {cause}, so each is turned. "
                "--hedge-side dealer or --hedge-side client says whose they are."
            )
        elif earns or undoing < 1 / _SURELY_UNDOES or lead > -_LIKELY:
            notes.warnings.append(
                f"{blotter.name}: Its hedges' sides may be reversed. {cause}. Check whose buy and "
                "sell they are, and say so with --hedge-side dealer or --hedge-side client."
            )
    return _with_pairs_turned(trades.assign(sign=signs), blotters, notes)


def _with_pairs_turned(
    trades: pd.DataFrame, blotters: list[TradeTable], notes: Notes
) -> pd.DataFrame:
    """Turn the hedges of one pair, as when sides are of the foreign currency."""
    signs, is_hedge = trades["sign"].to_numpy().copy(), trades["is_hedge"].to_numpy()
    for (table, pair), hedges in trades[is_hedge].groupby(["table", "pair"], observed=True):
        blotter, markups = blotters[cast(int, table)], _markups(hedges)
        if _lead(markups) < _LIKELY or "hedge_side" in blotter.reading.file.answers:
            continue
        rows = trades.index.isin(hedges.index)
        if _undoing(trades, ~rows, rows) < 1 / _UNDOES**2:
            signs[rows] *= -1
            notes.corrections.append(
                f"{blotter.name}: Its hedges in {pair} are reversed: as written, they earn a "
                "spread and add to the position. Each is turned. --hedge-side overrides this."
            )
    return trades.assign(sign=signs)


def _are_clients(trades: pd.DataFrame, rows: Flags, mark: str) -> bool:
    """Say whether rows that earn a spread are neither passive hedges nor reversed ones."""
    fills = ~trades["is_hedge"].to_numpy()
    turned = trades.assign(sign=trades["sign"].where(~rows, -trades["sign"]))
    if _undoing(turned, fills, rows, alone=True) > _UNDOES:
        return False
    # A desk's skew makes one group of clients undo another's trades too.
    is_a_group = trades["client"][rows].nunique() > 2
    is_a_group &= not HEDGE_WORD.fullmatch(plain_word(mark.rpartition("=")[2]))
    return is_a_group or _undoing(trades, fills, rows, alone=True) < 1


def _unmarked_hedges(trades: pd.DataFrame, is_hedge: Flags, notes: Notes) -> Flags:
    """Find the counterparties that the desk nearly always pays, and whose trades undo the rest."""
    signs, clients = np.sign(trades["sign"] * trades["below_mid"])[~is_hedge], trades["client"]
    by_client = pd.Series(signs).groupby(clients[~is_hedge], observed=True).agg(["mean", "count"])
    mean, count = by_client["mean"], by_client["count"]
    is_paid = (mean < -0.4) & (mean * count**0.5 < -_LIKELY)
    is_paid |= (by_client.index == "") & ~(mean > 0) & (len(by_client) > 1)
    if (is_paid.any() or is_hedge.any()) and mean[~is_paid & (mean > -1)].min() > 0.9:
        is_paid |= mean == -1  # where clients never pay less than mid, one trade tells
    rows = clients.isin(by_client.index[is_paid]).to_numpy() & ~is_hedge
    if not rows.any() or rows.mean() > 0.9:
        return np.zeros(len(trades), bool)
    # A warning may go into a report whose names are masked.
    lines = trades[rows].drop_duplicates("client")["line"]
    who = f"the counterparty on line {listed(map(str, lines), 5)}"
    together = _undoing(trades, ~(rows | is_hedge), rows | is_hedge, alone=True)
    if together > max(_UNDOES, _undoing(trades, ~(rows | is_hedge), is_hedge, alone=True)):
        notes.corrections.append(
            f"The {rows.sum():,} trades with {who} are read as hedges, since they earn no spread "
            "and undo the desk's position. --hedge-where COLUMN=VALUE says which rows are hedges."
        )
        return rows
    notes.warnings.append(
        f"The trades with {who} show no spread, and are read as a client's. If they are hedges, "
        "say so with --hedge-where COLUMN=VALUE."
    )
    return np.zeros(len(trades), bool)


def below_mid(trades: pd.DataFrame, mids: Mids) -> Floats:
    """Return the share of the mid by which each price is under it, or NaN with no fresh mid."""
    found, times = trades["mid"].to_numpy().copy(), trades["time"].to_numpy()
    for pair, every in rows_by_pair(trades).items():
        if mids.route(pair) and mids.step(pair) <= COARSEST:
            rows = every[np.isnan(found[every]) & trades["is_timed"].to_numpy()[every]]
            found[rows] = np.where(
                mids.covers(pair, times[rows]), mids.at(pair, times[rows]), np.nan
            )
    return np.asarray(1 - trades["price"].to_numpy() / found)


def _markups(trades: pd.DataFrame) -> Floats:
    markups = (trades["sign"] * trades["below_mid"]).to_numpy()
    markups = markups[np.abs(markups) > 1e-9]
    return markups[:: len(markups) // _SAMPLE + 1]


def _lead(markups: Floats) -> float:
    """Return by how many standard errors the markups above zero outnumber those below."""
    return float(np.sign(markups).sum() / max(len(markups), 1) ** 0.5)


def _is_lopsided(markups: Floats) -> bool:
    """Say whether markups are too far to one side for stale mids or sharp clients to explain."""
    return bool(abs(np.sign(markups).mean()) > 0.5 or abs(_lead(markups)) > 3 * _SURE)


def _undoing(trades: pd.DataFrame, fills: Flags, hedges: Flags, *, alone: bool = False) -> float:
    """Return the variance of positions with these hedges reversed, over that with them as they are.

    With `alone`, the first is that without them. Only the period of the hedges counts.
    """
    if hedges.sum() < _FEWEST_HEDGES or not fills.any():
        return 1.0
    first, last = np.flatnonzero(hedges)[[0, -1]]
    bought = (trades["sign"] * trades["amount"]).to_numpy()
    prices, codes = trades["price"].to_numpy(), trades["pair"].cat.codes.to_numpy()
    pairs, logs, weights = list(trades["pair"].cat.categories), [], []
    hedged = {pairs[n][at : at + 3] for n in np.unique(codes[hedges]) for at in (0, 3)}
    for code in sorted(hedged):
        is_base, is_quote = (
            np.array([p[at : at + 3] == code for p in pairs])[codes] for at in (0, 3)
        )
        flows = np.where(is_base, bought, np.where(is_quote, -bought * prices, 0.0))
        given, dealt = ((flows * rows)[first : last + 1].cumsum() for rows in (fills, hedges))
        other, own = (given - dealt * (not alone)).var(), (given + dealt).var()
        if other and own:
            logs.append(np.log(other / own))
            weights.append(np.count_nonzero(flows * hedges))
    return float(np.exp(np.average(logs, weights=weights))) if logs else 1.0
