"""The flags that name a desk's files, and say how to read them."""

from argparse import ArgumentParser, Namespace
from typing import Any

from fxmm_core.cli.calibrate_flow import READING, flag_of

_PARTIES = ("dealer", "client")
# For each keyword of the reader: its choices or the form of its value, and its meaning.
_Flags = dict[str, tuple[tuple[str, ...] | str, str]]
_OF_ANY_FILE: _Flags = {
    "read_as": (
        "COLUMN=MEANING",
        "say what a column holds, if it was misread. The meaning `unused` leaves it "
        "out. Write FILE:COLUMN for a column of one file alone",
    ),
    "where": (
        "COLUMN=VALUE",
        "keep only the rows with this value, in each file that has the column",
    ),
    "timezone": (
        "ZONE",
        "the time zone of times that name none, and of the review's days and hours, "
        "such as Europe/London",
    ),
    "hedges_timezone": ("ZONE", "the time zone of the hedges, if it differs"),
    "mids_timezone": ("ZONE", "the time zone of the mids, if it differs"),
    "clocks": (
        ("correct", "as-written"),
        "whether to correct a file's times when its prices show that its clock is off",
    ),
    "date_order": READING["date_order"],
    "decimal": READING["decimal"],
    "pair": ("EURUSD", "the pair of a file that names none. For mids, also FILE=EURUSD"),
}
_OF_TRADES: _Flags = {
    "side": (_PARTIES, "who buys when a fill says buy"),
    "hedge_side": (
        _PARTIES,
        "who buys when a hedge says buy: you (dealer) or your counterparty (client)",
    ),
    "hedge_where": (
        "COLUMN=VALUE",
        "treat the blotter's rows with this value as hedges. Repeat it for more",
    ),
    "size_unit": (READING["size_unit"][0], "the unit of the amounts"),
    "size_currency": (
        READING["size_currency"][0],
        "the currency of the amounts: the reference currency, or the pair's first "
        "(base) or second (quote) (default: base)",
    ),
    "repeats": (("drop", "keep"), "whether identical rows are one trade (drop) or several (keep)"),
    "off_market": ("BPS", "leave out trades priced more than this many basis points from the mid"),
}
_OF_MIDS_AND_POSITIONS: _Flags = {
    "base": ("CURRENCY", "the other currency, where a column of mids names only one"),
    "quoted": (
        ("per-base", "in-base", "market"),
        "how to read such a column: per-base is its currency for one unit of --base, "
        "in-base is its price in --base, and market is as dealers quote the pair",
    ),
    "column": ("NAME", "the column of mids, by header or number; give two to average them"),
    "units": ("N", "how many units of the first currency each mid is for, such as 100 for yen"),
    "bare": (
        READING["size_unit"][0],
        "the unit of an opening position that is written without k, m or bn",
    ),
    "amounts_in": (
        ("own", "reference"),
        "whether each opening position is in its own currency or the reference "
        "currency (default: own)",
    ),
}
_GROUPS = {
    "reading the files": _OF_ANY_FILE,
    "reading fills and hedges": _OF_TRADES,
    "reading mids and positions": _OF_MIDS_AND_POSITIONS,
}
_REPEATED = ("read_as", "where", "hedge_where", "pair", "column", "units")


def add_file_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "fills",
        nargs="*",
        metavar="FILLS",
        help="your blotter: one or more files of trades with clients",
    )
    for name, meaning in (
        ("--mids", "the market's mid rates, at any frequency; the finer, the better"),
        ("--hedges", "your trades with other dealers, unless they are rows of the blotter"),
    ):
        parser.add_argument(
            name, nargs="+", action="extend", default=[], metavar="FILE", help=meaning
        )
    parser.add_argument(
        "--positions", metavar="FILE", help="your positions before the first trade (default: flat)"
    )
    parser.add_argument(
        "--reference",
        default="USD",
        metavar="USD",
        help="the currency in which you count P&L (default: USD)",
    )
    for title, flags in _GROUPS.items():
        group = parser.add_argument_group(title)
        for name, (values, meaning) in flags.items():
            form: dict[str, Any] = {"metavar" if isinstance(values, str) else "choices": values}
            action = "append" if name in _REPEATED else "store"
            group.add_argument(flag_of(name), action=action, help=meaning, **form)


def file_options(options: Namespace) -> dict[str, Any]:
    """Return the arguments of `read_desk_files`."""
    names = ["fills", "mids", "hedges", "positions", "reference"]
    names += [name for flags in _GROUPS.values() for name in flags]
    return {name: getattr(options, name) for name in names}
