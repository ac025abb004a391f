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
        "read a column as another, or as unused. FILE:COLUMN names it in one file alone",
    ),
    "where": ("COLUMN=VALUE", "keep only such rows, in each file that has the column"),
    "timezone": ("ZONE", "of times that name none, and of the review's days and hours"),
    "hedges_timezone": ("ZONE", "of the hedges' times, if it differs"),
    "mids_timezone": ("ZONE", "of the mids' times, if it differs"),
    "clocks": (("correct", "as-written"), "whether to move times that disagree with the mids"),
    "date_order": READING["date_order"],
    "decimal": READING["decimal"],
    "pair": ("EURUSD", "the pair of a file that names none. For mids, also FILE=EURUSD"),
}
_OF_TRADES: _Flags = {
    "side": (_PARTIES, "whose side the blotter's buy and sell are"),
    "hedge_side": (_PARTIES, "the same for the file of hedges; client is their counterparty"),
    "hedge_where": ("COLUMN=VALUE", "the blotter's rows that are hedges; repeat it for more"),
    "size_unit": (READING["size_unit"][0], "what an amount counts"),
    "size_currency": (READING["size_currency"][0], "of which currency (default: base)"),
    "repeats": (("drop", "keep"), "whether rows that are the same are one trade"),
    "off_market": ("BPS", "leave out prices further than this from the mid"),
}
_OF_MIDS_AND_POSITIONS: _Flags = {
    "base": ("CCY", "the other currency, where a column of mids names only one"),
    "quoted": (("per-base", "in-base", "market"), "the direction of such columns"),
    "column": ("NAME", "the column of mids, by header or number; give two to average them"),
    "units": ("N", "how many units of the base each mid is for"),
    "bare": (READING["size_unit"][0], "what an opening position counts"),
    "amounts_in": (("own", "reference"), "the currency of opening positions (default: own)"),
}
_GROUPS = {
    "reading the files": _OF_ANY_FILE,
    "reading fills and hedges": _OF_TRADES,
    "reading mids and positions": _OF_MIDS_AND_POSITIONS,
}
_REPEATED = ("read_as", "where", "hedge_where", "pair", "column", "units")


def add_file_options(parser: ArgumentParser) -> None:
    parser.add_argument("fills", nargs="*", metavar="FILLS", help="a blotter of clients' trades")
    for name, meaning in (
        ("--mids", "rates at any frequency; the finer, the better"),
        ("--hedges", "the desk's own trades, unless they are rows of the blotter"),
    ):
        parser.add_argument(
            name, nargs="+", action="extend", default=[], metavar="FILE", help=meaning
        )
    parser.add_argument("--positions", metavar="FILE", help="opening positions (default: flat)")
    parser.add_argument("--reference", default="USD", metavar="USD", help="the currency of account")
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
