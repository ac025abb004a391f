"""Two-way quotes in one cell, in full as in 19.5/19.7, or in dealers' shorthand as in 1.0998/02."""

import re
from collections.abc import Sequence

from fxmm_core.parsing.numbers import with_plain_signs

Sides = tuple[str, str]

_TWO_WAY = re.compile(
    r"(?P<bid>[-+]?[\d.,]{1,20}) ?(?P<unit>%?) ?(?:/|(?<=[\d% ])-) ?"
    r"(?P<ask>[-+]?[\d.,]{1,20}) ?(?P<after>%|bps?|pips?)?",
    re.ASCII,
)
_WIDEST = 0.15  # a spread that is believed, as a share of the bid


def two_way_sides(cells: Sequence[str]) -> list[Sides | None]:
    """Return the bid and ask of each cell, as texts in full. A single number is both.

    A cell such as 8.5/9 may be in full or in shorthand, so the other cells decide. Where they
    cannot, it gives None.
    """
    readings = [_readings(cell) for cell in cells]
    styles = {style for each in readings if len(each) == 1 for style in each} - {"single"}
    style = styles.pop() if len(styles) == 1 else ""
    return [next(iter(each.values())) if len(each) == 1 else each.get(style) for each in readings]


def split_two_way(cell: str) -> list[str]:
    """Split a cell at a slash, or at a dash between decimals, without completing any shorthand."""
    return re.split(r"/|(?<=\d) ?[-–] ?(?=\d+[.,]\d+%?$)", cell)


def with_last_digits(bid: str, digits: str) -> str:
    """Return the first price above `bid` that ends in `digits`: 1.0998 and 02 give 1.1002."""
    ticks = int(re.sub(r"[.,]", "", bid))
    step = (int(digits) * (-1 if bid.startswith("-") else 1) - ticks) % 10 ** len(digits)
    places = _decimals(bid)
    ask = f"{abs(ticks + step):0{places + 1}d}"
    ask = f"{ask[:-places]}{bid[-places - 1]}{ask[-places:]}" if places else ask
    return f"-{ask}" if ticks + step < 0 else ask


def _readings(cell: str) -> dict[str, Sides]:
    """Return each believable reading of a cell, by its style. None is believable for 121.50/25."""
    if not (match := _TWO_WAY.fullmatch(with_plain_signs(cell).strip())):
        bid, _, ask = (side.strip() for side in cell.partition("/"))
        return {"full": (bid, ask)} if bid and ask else {"single": (cell, cell)}
    bid, ask, unit = match["bid"], match["ask"], match["after"] or match["unit"]
    try:
        asks = _asks(bid, ask)
    except ValueError:  # such as 1,250.5, which is in full
        asks = {"full": ask}
    return {style: (bid + unit, each + unit) for style, each in asks.items()}


def _asks(bid: str, ask: str) -> dict[str, str]:
    if ask[0] in "+-":
        return {"full": ask}
    size, written = abs(_value(bid)), _value(ask)
    places = _decimals(bid)
    is_near = abs(written - size) <= max(_WIDEST * size, 1 if places <= 2 else 0)
    if re.match(r"0\d", ask) or (places > 2 and written < size):
        is_near = False
    asks = {}
    if ask.isdigit() and len(ask) <= (places or len(bid.lstrip("+-")) - 1):
        completed = with_last_digits(bid, ask)
        spread = _value(completed) - _value(bid)
        if not is_near and places:
            # The next figure up is a long way off, so this may be a discount with no sign.
            passes_a_figure = completed[: -len(ask)] != bid.lstrip("+")[: -len(ask)]
            is_far = spread > 10 ** (len(ask) - places) / 2
            return {} if passes_a_figure and is_far and places <= 2 else {"short": completed}
        if not is_near and spread < _WIDEST * size:
            return {"short": completed}
        if places and (len(ask) == places or len(ask) > 1):
            asks["short"] = completed
    if bid.startswith("-") and 0 < written < size:  # as in -41/40, where one sign serves both
        asks.setdefault("short", f"-{ask}")
        if size > 2 and written > size / 2:
            return {"short": f"-{ask}"}
    return {"full": ask} | asks


def _decimals(number: str) -> int:
    return len(re.split(r"[.,]", number)[-1]) if re.search(r"[.,]", number) else 0


def _value(number: str) -> float:
    return float(number.replace(",", "."))
