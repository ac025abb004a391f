"""Save markets by name, keep their versions and compare them.

A saved market's name works wherever a command asks for a market. Each action has its own --help.

Example: fxmm library save mine.toml london --note "March fills"
"""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from fxmm_core.cli import studies
from fxmm_core.cli.common import (
    MARKET_HELP,
    add_data_dir,
    add_policy_arguments,
    announce_compiling,
    market_of,
    report,
    showing_progress,
)
from fxmm_core.cli.help import add_subcommand
from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError, located

if TYPE_CHECKING:
    from fxmm_core.dealer.market.library.store import MarketLibrary, SaveResult
    from fxmm_core.dealer.market.library.version import MarketVersion

Action = Callable[[Namespace, "MarketLibrary"], None]


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    def action(name: str, act: Action) -> ArgumentParser:
        own = add_subcommand(actions, name, act.__doc__)
        own.set_defaults(act=act)
        if act is not _save:
            own.add_argument(
                "--json", action="store_true", help="print the result as JSON, for a script"
            )
            add_data_dir(own)
        return own

    action("list", _list)
    save = action("save", _save)
    add_policy_arguments(save)
    save.add_argument("name", metavar="NAME", help="a new name, or one that gets a new version")
    save.add_argument("--note", default="", help="what this version is, in a line")
    for name, act in (("history", _history), ("delete", _delete)):
        action(name, act).add_argument("name", metavar="NAME", help="a saved market")
    action("restore", _restore).add_argument(
        "name", metavar="NAME", help="a deleted market, or an earlier version such as london@2"
    )
    compare = action("compare", _compare)
    compare.add_argument("first", metavar="MARKET", help=MARKET_HELP)
    compare.add_argument("second", metavar="OTHER", help="the market to set beside it")
    compare.add_argument(
        "--days", help="how many days to simulate in each market (default: chosen to suit them)"
    )
    compare.add_argument(
        "--seed",
        type=int,
        default=1,
        help="the random seed; the same one gives the same result (default: 1)",
    )
    compare.add_argument(
        "--time",
        metavar="HH:MM",
        help="the time of day at which to compare quotes and hedging (default: a typical time)",
    )
    compare.add_argument("--csv", metavar="FOLDER", help="write every table to this folder as CSV")


def run(options: Namespace) -> None:
    from fxmm_core.dealer.market.library.store import MarketLibrary

    options.act(options, MarketLibrary())


def _list(options: Namespace, library: "MarketLibrary") -> None:
    """List the saved markets, each with its newest version.

    Example: fxmm library list
    """
    markets, warnings = library.markets()
    saved = [each.version() for each in markets if not each.is_deleted]
    deleted = [each.version() for each in markets if each.is_deleted]
    lines = [f"The library is in {library.folder}."]
    lines.append(_table(saved) if saved else "It is empty. Add to it with fxmm library save.")
    if deleted:
        lines.append(f"Deleted, and can be restored: {', '.join(each.name for each in deleted)}")
    result = {
        "folder": str(library.folder),
        "markets": [each.to_dict() for each in saved],
        "deleted": [each.to_dict() for each in deleted],
    }
    report(options, result, lambda: "\n".join(lines), warnings)


def _save(options: Namespace, library: "MarketLibrary") -> None:
    """Save a market under a name.

    Any earlier versions of that name are kept.

    Example: fxmm library save five cautious --gamma 100 --note "For the quarter end"
    """
    from fxmm_core.dealer.market.library.names import checked_name

    # Before the slow imports, so that a save by someone else in the meantime is noticed.
    known = library.find(name := checked_name(options.name))

    from fxmm_core.dealer.market.read import read_bytes, text_to_save
    from fxmm_core.dealer.solvers import chosen_method, riccati_policy

    market = market_of(options)
    with located(options.market):
        warnings = list(riccati_policy(market).warnings)
    market = replace(market, method=chosen_method(market, options.method))
    text = text_to_save(market, read_bytes(options.market))
    saved = library.save(name, text, options.note, known.newest if known else 0)
    if os.path.isfile(name):  # noqa: PTH113 (it never raises)
        warnings.append(
            f"This folder has a file called {name}, which is read in its place. Write "
            f"{saved.version.reference} for the saved market."
        )
    _tell(options, saved, warnings)


def _history(options: Namespace, library: "MarketLibrary") -> None:
    """List a saved market's versions.

    To use version 2 of london, write london@2 wherever a command asks for a market.

    Example: fxmm library history london
    """
    market = library.get(options.name)
    versions = market.versions()
    result = {"deleted": market.is_deleted, "versions": [each.to_dict() for each in versions]}
    state = f"\n{market.name} is deleted, and can be restored." * market.is_deleted
    report(options, {"name": market.name} | result, lambda: _table(versions) + state, [])


def _delete(options: Namespace, library: "MarketLibrary") -> None:
    """Take a market off the list.

    Its versions are kept, and `fxmm library restore` brings it back.

    Example: fxmm library delete london
    """
    last = library.delete(options.name)
    name = f'"{last.name}"' if " " in last.name else last.name
    text = f"Deleted {last.name}. To undo that, run: fxmm library restore {name}"
    report(options, last.to_dict(), lambda: text, [])


def _restore(options: Namespace, library: "MarketLibrary") -> None:
    """Undo a deletion, or make an earlier version the newest.

    Example: fxmm library restore london@2
    """
    _tell(options, library.restore(options.name), [])


def _compare(options: Namespace, _: "MarketLibrary") -> None:
    """Show what differs between two markets.

    It also shows what the differences do to quotes, hedging, P&L and risk.

    Example: fxmm library compare london@1 london
    """
    from fxmm_core.dealer.market.close import clock_text, parse_clock
    from fxmm_core.dealer.market.read import load_market
    from fxmm_core.dealer.simulation.work import LengthError
    from fxmm_core.dealer.studies.side_by_side import SideBySide
    from fxmm_core.figures.studies.differences import changes_board, changes_table, column_names
    from fxmm_core.figures.studies.side_by_side import side_by_side_board
    from fxmm_core.support.records import plain_tables

    markets = load_market(options.first), load_market(options.second)
    days = None if options.days is None else limits.DAYS.parse(options.days, "--days")
    with located("--time"):
        time = None if options.time is None else clock_text(parse_clock(options.time))
    names = column_names(options.first, options.second)
    study = SideBySide(markets, names, days and days * SECONDS_PER_DAY, options.seed, time)
    studies.check_destinations(options)
    announce_compiling()
    try:
        with showing_progress("compare") as progress:
            found = study.run(None, progress)
    except LengthError as error:
        raise InputError(f"--days: {error.in_days}") from None
    changes = {"changes": changes_table(markets)}
    if options.csv:
        studies.write_tables(options.csv, {**changes, **found.tables})
    board = changes_board(markets, names) | side_by_side_board(found)
    report(options, plain_tables(changes) | found.to_dict(), board.text, found.warnings)


def _tell(options: Namespace, saved: "SaveResult", warnings: list[str]) -> None:
    report(options, saved.version.to_dict(), lambda: saved.message, [*saved.warnings, *warnings])


def _table(versions: Sequence["MarketVersion"]) -> str:
    width = max(len("Name"), *(len(each.name) for each in versions))
    lines = [f"{'Name':<{width}}  Version  {'Saved (UTC)':<19}  Note"]
    for each in versions:
        note = "(edited by hand) " * each.by_hand + each.note
        lines.append(f"{each.name:<{width}}  {each.number:>7}  {each.saved:%F %T}  {note}")
    return "\n".join(line.rstrip() for line in lines)
