"""The manual's reference pages agree with the code."""

import re
import tomllib
from functools import cache

import pytest

import fxmm_core as fx
from devtools import reference
from fxmm_core.calibration.flow.formats import LOG_FORMAT
from fxmm_core.cli import _parser
from fxmm_core.dealer.market.document import market_from
from fxmm_core.dealer.market.library.names import LONGEST_NAME, fault_in
from fxmm_core.dealer.market.position_columns import positions_format
from fxmm_core.dealer.solvers.baselines import NAMES
from fxmm_core.options.books.blotter.format import TRADES_FORMAT
from fxmm_core.review.desk.files.columns import BLOTTER_FORMAT
from tests.released import calls

CLI = (reference.FOLDER / "cli.md").read_text("utf-8")
MARKET_FILE = (reference.FOLDER / "market-file.md").read_text("utf-8")
YOUR_FILES = (reference.FOLDER / "your-files.md").read_text("utf-8")


def test_the_generated_parts_are_current():
    for page, text in reference.pages().items():
        assert page.read_text("utf-8") == text, "Run `make reference`."


def test_every_command_takes_json_as_the_page_says():
    for command in reference.commands_under(_parser()):
        assert "--json" in command._option_string_actions, command.prog


@pytest.mark.slow
@pytest.mark.xdist_group("calls")
def test_every_json_key_is_listed():
    opening, *lines = CLI.split("\n## JSON\n")[1].split("\n- ")
    for name, line in calls.COMMANDS.items():
        if name == "export":  # it has a page of its own
            continue
        (entry,) = (each for each in lines if line.startswith(re.search(r"[a-z ]+", each)[0] + " "))
        listed = set(re.findall(r"`(\w+)`", opening + entry))
        listed |= {f"{key}_margin" for key in listed}
        assert set(calls.result_of(f"fxmm {name}")) <= listed, name


def section(page, title):
    return page.split(f"\n## {title}\n")[1].split("\n## ")[0]


def quoted(text):
    return set(re.findall(r"`(\w+)`", text))


def keys_inside(value):
    """Every key at any depth, but for the names of rows, currencies, pairs, tiers and policies."""
    if isinstance(value, list):
        return set().union(*map(keys_inside, value))
    if not isinstance(value, dict):
        return set()
    own = {key for key in value if re.fullmatch(r"[a-z]\w*", key)}
    return (own - {"version", "warnings", "optimal", *NAMES}) | keys_inside([*value.values()])


@cache
def results_of(command):
    found = [calls.result_of(name) for name in calls.NAMES if name.startswith(f"fxmm {command}")]
    if command == "ticket":
        policy = fx.solve(fx.load_market("eurusd-payrolls")).at("12:00")
        found += [fx.ticket(policy, {"EUR": held}).to_dict() for held in (0, 30)]
    return found


def nested_keys():
    """Yield each command, and each entry on its JSON in a public function's docstring."""
    for name in fx.__all__:
        text = getattr(fx, name).__doc__
        if found := re.search(r"Inside the JSON of `fxmm ([a-z ]+)`:(.*)", text, re.S):
            yield from ((found[1], entry) for entry in re.split(r"\n *- ", found[2])[1:])


@pytest.mark.slow
@pytest.mark.xdist_group("calls")
def test_the_docstrings_list_the_keys_inside_each_result():
    assert len({command for command, _ in nested_keys()}) == 10
    for command, entry in nested_keys():
        heads, _, body = entry.partition(": ")
        tables = [each[key] for each in results_of(command) for key in quoted(heads) if key in each]
        if real := keys_inside(tables):
            assert quoted(body) <= real, (command, heads)
        if command == "explain":  # whose totals and trades repeat a pair's keys
            pairs = keys_inside([each["pairs"] for each in results_of(command)])
            real -= set() if "pairs" in heads else pairs | {f"pnl_{key}" for key in pairs}
        assert real <= quoted(body), (command, heads)


def test_the_listed_headers_are_read_as_their_columns():
    formats = {
        "Fills and hedges": BLOTTER_FORMAT,
        "Request logs": LOG_FORMAT,
        "Positions": positions_format(fx.load_market("five")),
        "Trades to explain": TRADES_FORMAT,
    }
    lists = re.findall(r"- \*\*(.+):\*\* (.+)", section(YOUR_FILES, "Headers that fxmm knows"))
    assert [title for title, _ in lists] == list(formats)
    for title, text in lists:
        for name, headers in re.findall(r"`([a-z ]+)` \((.+?)\)", text):
            for header in (name, *headers.split(", ")):
                assert formats[title].match(header).column.label == name, (title, header)


def example_market():
    """The page's own example, with the keys that it leaves out."""
    market = tomllib.loads("".join(re.findall(r"```toml(.*?)```", MARKET_FILE, re.S)))
    market["pairs"]["EURUSD"]["hedge"]["phi"] = 1
    market["pairs"]["EURUSD"]["tiers"]["Banks"]["markout"] = 0
    market["rules"] |= {"min_spread": 0, "min_clip": 0}
    market["desk"]["EURUSD"]["skew_from"] = {"JPY": 0}
    market["desk"]["clip_seconds"] = 30
    return market | {"markout_seconds": 60, "close": {"penalty": 0.1}}


def spoil(value, key, is_inside=False):
    """Make the first number under a key far too large, and say whether there was one."""
    for place, each in enumerate(value) if isinstance(value, list) else value.items():
        is_wanted = is_inside or place == key
        if isinstance(each, dict | list):
            if spoil(each, key, is_wanted):
                return True
        elif is_wanted:
            value[place] = 1e99
            return True
    return False


def test_the_listed_ranges_are_those_that_a_market_file_is_held_to():
    market_from(example_market())
    ranges = re.findall(r"- (.+): (\S+) to (\S+)", section(MARKET_FILE, "Ranges").replace("−", "-"))
    assert ranges
    for keys, *ends in ranges:
        for key in quoted(keys):
            market = example_market() | ({"horizon": 1} if key == "horizon" else {})
            assert spoil(market, key), key
            with pytest.raises(fx.InputError) as refusal:
                market_from(market)
            allowed = re.search(r"from (\S+) to ([\d.e]*\d)", str(refusal.value)).groups()
            assert [*map(float, allowed)] == [*map(float, ends)], key


def test_the_rules_for_a_saved_markets_name_are_the_librarys():
    text = section(MARKET_FILE, "The library")
    assert f"up to {LONGEST_NAME} characters" in text
    refused = {sign for sign in map(chr, range(32, 127)) if fault_in(f"a{sign}b")}
    assert refused == set(re.search(r"none of `(.+?)`", text)[1])
