"""Show the quotes and hedges for the positions that you hold.

It prints the markup on each side for every pair, tier of clients and size, and how fast to hedge in
each pair. A markup is the distance from mid in basis points (bps), each 0.01% of the price.

Example: fxmm quote five --inventory EUR=-10 --inventory GBP=25
"""

import json
from argparse import ArgumentParser, Namespace
from warnings import catch_warnings

from fxmm_core.cli.common import add_policy_arguments, add_time, report, solved_policy
from fxmm_core.conventions.pairs import parse_currency
from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError, located, shown


def add_arguments(parser: ArgumentParser) -> None:
    add_policy_arguments(parser)
    add_time(parser)
    parser.add_argument(
        "--inventory",
        action="append",
        default=[],
        metavar="CURRENCY=MILLIONS",
        help="a position, valued in millions of the market's reference currency: EUR=-10 "
        "is short 10 million. Repeat it for each currency (default: flat)",
    )


def run(options: Namespace) -> None:
    from fxmm_core.dealer.export.quote_sheet import QuoteSheet
    from fxmm_core.dealer.studies.ticket_time import time_in_words

    policy = solved_policy(options)
    reference = policy.market.reference
    with located("--inventory"):
        inventory = _inventory(options.inventory)
        result = json.loads(QuoteSheet(policy).json_at(policy.market.inventory_vector(inventory)))
    warnings, day = result["warnings"], result["spots_date"]
    if inventory.get(reference):
        warnings.append(f"{reference} is the reference currency: holding it changes nothing.")

    def text() -> str:
        with catch_warnings(action="ignore", category=UserWarning):  # printed with the rest
            quotes, rates = policy.quotes(inventory).reset_index(), policy.hedge_rates(inventory)
        book = ", ".join(f"{code} {amount:+g}" for code, amount in inventory.items()) or "flat"
        when = time_in_words(policy)
        markup, price = "{:.3f}".format, "{:.7g}".format
        formats = {"bid_markup": markup, "ask_markup": markup, "bid": price, "ask": price}
        ladder = quotes.to_string(
            index=False, na_rep="-", formatters={**formats, "size": "{:g}".format}
        )
        spots = ""
        if "bid" in quotes:
            spots = f"; prices from spots {f'dated {day}' if day else 'with no date'}"
        hedges = rates.to_string(header=False, float_format="{:,.0f}".format)
        return (
            f"Inventory (M {reference}){when}: {book}\n\n"
            f"Markups in bps from mid; sizes in M {reference}{spots}\n{ladder}\n\n"
            f"Hedge rates in M {reference} a day; positive buys the base currency\n{hedges}"
        )

    report(options, result, text, warnings)


def _inventory(entries: list[str]) -> dict[str, float]:
    inventory: dict[str, float] = {}
    for entry in entries:
        name, equals, amount = entry.partition("=")
        if not equals or "=" in amount:
            raise InputError(
                f"{shown(entry)} is not one position. Write each as --inventory EUR=-10."
            )
        code = parse_currency(name)
        if code in inventory:
            raise InputError(f"{code} is given twice. Give its net position once.")
        inventory[code] = limits.INVENTORY.parse(amount, code)
    return inventory
