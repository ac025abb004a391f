"""The words that make a position short, and the questions about those that would go unread."""

import math
import re
from collections.abc import Iterator

from fxmm_core.conventions.units import Floats
from fxmm_core.parsing.layout import split_rows
from fxmm_core.parsing.numbers import is_number
from fxmm_core.parsing.reading import UNUSED, Field, Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.table import Table
from fxmm_core.parsing.words import plain_word, read_side
from fxmm_core.support.errors import InputError, located, shown

LONG = "(?:longs?|buys?|bought|assets?|receives?|receivables?|receipts?|inflows?)"
SHORT = "(?:shorts?|sells?|sold|liability|liabilities|pays?|payables?|payments?|outflows?)"

_LEDGER = {"debit": 1, "dr": 1, "d": 1, "credit": -1, "cr": -1, "c": -1}
_SIGNS = _LEDGER | {"+": 1, "ar": 1, "a/r": 1, "rec": 1, "in": 1}
_SIGNS |= {"-": -1, "ap": -1, "a/p": -1, "out": -1}
_SAYS_LONG = re.compile(rf"(?i)\b({LONG}|negatives?|minus)\b(?!.(term|dated))")
_OWED = r"a/?p|owed?|borrow\w*|creditors|loans?|debts?|imports?|expenses?"
_SAYS_SHORT = re.compile(rf"(?i)\b({SHORT}|{_OWED})\b(?!.(term|date))|^(credits?|debits?|[cd]r)$")
_OTHER_LEG = re.compile(r"(?i)(counter|contra|against).?(amount|amt|notional)")


def side_of(cell: str) -> int:
    """Return +1 for a long position, −1 for a short one, or 0 if the cell says neither."""
    word = re.sub("^(accounts?|trade)", "", plain_word(cell))
    named = bool(re.fullmatch(LONG, word)) - bool(re.fullmatch(SHORT, word))
    return named or _SIGNS.get(word) or read_side(cell)[0]


def sign_questions(reading: Reading, net: Field | None) -> Iterator[Ambiguity]:
    """Ask about each column that may make an amount short, unless the user has spoken of it."""
    table, side = reading.table, reading.find("side")
    amounts = table.cells(net.position) if net else [""] * len(table.rows)
    is_signed = side or reading.find("short")
    is_net = net and re.search("(?i)net|nop", net.title)  # of the columns beside it
    if net and not is_net and (leg := reading.find("short") or reading.find("long")):
        cause = f"Either {shown(net.title)} or {shown(leg.title)} could give the position."
        choices = {f"{each.title}={UNUSED}": "" for each in (net, leg)}
        yield Ambiguity(cause, "read_as", choices, file=reading.file)
    has_one_leg = not net and bool(reading.find("long")) != bool(reading.find("short"))
    for at, (title, meaning) in enumerate(zip(reading.titles, reading.meanings, strict=True)):
        cells, is_side = table.cells(at), side and side.position == at
        may_be_leg = has_one_leg and any(map(is_number, cells))
        is_other_leg = _OTHER_LEG.match(title) and not reading.find("pair")
        is_unread = meaning in (UNUSED, "status") and (may_be_leg or not is_signed)
        is_open = is_side or is_other_leg or is_unread
        if not is_open or {title, str(at + 1)} & reading.file.read_as.keys():
            continue
        words = {*cells} - {""}
        are_sides = all(map(side_of, words)) and words - {"-"}
        short = {w for w in words if (side_of(w) < 0 if are_sides else _SAYS_SHORT.search(w))}
        is_unsigned = any(
            cell in short and not re.search("[-−(]", amount)
            for cell, amount in zip(cells, amounts, strict=True)
        )
        cause = f"{shown(title)} may make some positions short."
        if is_other_leg:
            cause = f"{shown(title)} may be a deal's other leg. If so, give it a row of its own."
            ways = []
        elif may_be_leg and not is_side:
            cause = f"{shown(title)} may hold the other side of each position."
            ways = ["long" if reading.find("short") else "short"]
        elif are_sides and (is_side or is_unsigned) and {*map(plain_word, words)} <= _LEDGER.keys():
            cause = f"{shown(title)} holds debits and credits. As a side a debit is long, as in "
            cause += "your ledger. As a client side a credit is long, as on a bank's statement."
            ways = ["side", "client side"]
        elif is_side or not (is_unsigned or (_SAYS_SHORT.search(title) and not is_net)):
            continue
        elif are_sides or not re.search(r"\d", "".join(words)):
            ways = ["side"]
        else:
            ways = ["long", "short"]
        choices = {f"{title}={way}": "" for way in (*ways, UNUSED)}
        yield Ambiguity(cause, "read_as", choices, file=reading.file)


def require_no_short_heading(table: Table, unsigned: Floats) -> None:
    """Refuse a title such as "Short positions" over a row whose `unsigned` amount is positive."""
    rows, before = split_rows(table.text.data.decode(), table.separator)
    amounts, heading = dict(zip(table.lines, unsigned, strict=True)), ""
    for row, above in zip(rows, before, strict=False):
        line, text = above + 1, " ".join(filter(None, row))
        if heading and amounts.get(line, 0) > 0:
            with located(table.name):
                raise InputError(
                    f"{heading} may make the positions under it short. Remove it, and write "
                    "each short amount with a minus sign."
                )
        is_position = not math.isnan(amounts.get(line, math.nan))
        if is_position or row == table.names or re.match(r"(?i)#|(sub.?)?total", text):
            continue
        if _SAYS_LONG.search(text):
            heading = ""
        elif _SAYS_SHORT.search(text):
            heading = f"Line {line}: {shown(text)}"
