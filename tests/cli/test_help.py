"""Every command explains itself."""

import argparse
import re
import shlex

import pytest

from fxmm_core.cli import COMMANDS_BY_JOB, _parser


def parsers_under(parser):
    yield parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for child in action.choices.values():
                yield from parsers_under(child)


FXMM = _parser()
every_command = pytest.mark.parametrize(
    "parser", [*parsers_under(FXMM)], ids=lambda each: each.prog
)


@every_command
def test_the_help_ends_with_an_example_of_that_command_which_parses(parser):
    *_, heading, example = parser.format_help().splitlines()
    assert heading == "Example:"
    assert f"{example} ".startswith(f"  {parser.prog} ")
    assert callable(FXMM.parse_args(shlex.split(example)[1:]).run)


@every_command
def test_every_argument_is_explained_in_words(parser):
    for action in parser._actions:
        if not isinstance(action, argparse._SubParsersAction):
            assert len((action.help or "").split()) >= 3, action.dest
            assert not action.help.startswith(("such as", "of ")), action.dest
    assert not re.search("[α-ω]", parser.format_help())


def test_the_commands_are_listed_by_job_each_on_one_line():
    text = FXMM.format_help()
    for job, names in COMMANDS_BY_JOB.items():
        lines = text.split(f"\n{job}:\n")[1].split("\n\n")[0].splitlines()
        assert tuple(line.split()[0] for line in lines) == names
        assert all(line.endswith(".") and len(line) <= 80 for line in lines), job


def test_the_usage_shows_only_what_must_be_given():
    usage = {each.prog: " ".join(each.format_usage().split()) for each in parsers_under(FXMM)}
    assert usage["fxmm sweep"] == "usage: fxmm sweep --vary KEY=VALUES [options] MARKET"
    assert "(--spot SPOT | --legs PAIR=RATE PAIR=RATE) [options] PAIR" in usage["fxmm forward"]
