"""Run a saved result again, and check that its numbers still hold.

A study writes such a file with --save. It holds the market, the settings and the random seed, so
you can check an old figure after an upgrade.

Example: fxmm rerun stress.json
"""

import json
import math
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from fxmm_core.cli.common import add_scheduler, report
from fxmm_core.cli.strategies import add_strategy, strategies_of
from fxmm_core.cli.studies import run_requests
from fxmm_core.support.errors import FxmmError, InputError, listed, located, shown
from fxmm_core.version import __version__

if TYPE_CHECKING:
    from fxmm_core.dealer.studies.requests import StudyRequest
    from fxmm_core.dealer.studies.saved import SavedResult

_IGNORED_KEYS = ("version", "warnings")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a file written by --save, or by Save result in the app"
    )
    parser.add_argument(
        "--json", action="store_true", help="print the result as JSON, for a script"
    )
    add_strategy(
        parser, "again. The file holds no code, so name each strategy, in the order first given"
    )
    add_scheduler(parser)


def run(options: Namespace) -> None:
    from fxmm_core.dealer.studies.saved import MOST_SAVED_BYTES, read_saved

    try:
        with Path(options.file).expanduser().open("rb") as file:
            content = file.read(MOST_SAVED_BYTES + 1)
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"Cannot read {options.file!r}: {cause}. Check the path.") from None
    with located(options.file):
        saved = read_saved(content)
        reports = run_requests(options, _with_strategies(saved.requests, options))
    results = json.loads(json.dumps([each.to_dict() for each in reports]))
    places = (
        _first_difference(old, new, each.study)
        for old, new, each in zip(saved.results, results, reports, strict=True)
    )
    difference = next(filter(None, places), None)
    summary = {"reproduced": not difference, "saved_version": saved.version, "version": __version__}
    verdict = "differs" if difference else "is reproduced"
    text = f"{options.file}, saved by fxmm {saved.version}, {verdict} in fxmm {__version__}."
    warnings = dict.fromkeys(warning for each in reports for warning in each.warnings)
    report(options, summary | {"results": results}, lambda: text, warnings)
    if difference:
        raise FxmmError(f"{difference}. {_likely_cause(saved)}")


def _with_strategies(requests: list["StudyRequest"], options: Namespace) -> list["StudyRequest"]:
    """Pair the saved names, which are mere labels, with the code that --strategy gives."""
    names = [*dict.fromkeys(n for each in requests for n in each.arguments.get("strategies", ()))]
    if len(names) != len(options.strategy or ()):
        if not names:
            raise InputError("it ran no strategy. Leave out --strategy.")
        raise InputError(
            f"it ran {listed(map(shown, names))}, and a saved result holds no code. Give "
            "--strategy FILE.py:NAME for each, in that order."
        )
    code = dict(zip(names, strategies_of(options).values(), strict=True))
    return [
        replace(each, strategies={n: code[n] for n in each.arguments.get("strategies", ())})
        for each in requests
    ]


def _likely_cause(saved: "SavedResult") -> str:
    remedy = "Use the release that saved it, and an unedited file."
    if any(each.arguments.get("strategies") for each in saved.requests):
        return "Give the same strategies, unchanged, and seed any random numbers that they draw."
    if any(
        each.study == "accuracy" or each.arguments.get("method") == "refined"
        for each in saved.requests
    ):
        return (
            "If an earlier release saved it, that is why: it fitted the refined policy to a "
            "simulation, and this one fits it to fixed points, which gives a slightly different "
            f"policy. The saved numbers still describe the old one. {remedy}"
        )
    return remedy


def _first_difference(old: object, new: object, place: str) -> str | None:
    """Describe where two results first differ, ignoring new keys and the last digits of floats."""
    if isinstance(old, dict) and isinstance(new, dict):
        keys = (key for key in old if key not in _IGNORED_KEYS)
        parts = [(old[key], new.get(key), f"{place}.{key}") for key in keys]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        parts = [(old[n], new[n], f"{place}[{n}]") for n in range(len(old))]
    else:
        numbers = isinstance(old, float) and isinstance(new, float)
        same = math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-9) if numbers else old == new  # type: ignore[arg-type]
        return None if same else f"{place} was {str(old)[:60]}, and is now {str(new)[:60]}"
    return next(filter(None, (_first_difference(*part) for part in parts)), None)
