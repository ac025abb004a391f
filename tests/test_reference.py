"""The manual's reference pages agree with the code."""

import re

from devtools import reference
from fxmm_core.cli import _parser
from tests.released import calls

CLI = (reference.FOLDER / "cli.md").read_text("utf-8")


def test_the_generated_parts_are_current():
    for page, text in reference.pages().items():
        assert page.read_text("utf-8") == text, "Run `make reference`."


def test_every_command_takes_json_as_the_page_says():
    for command in reference.commands_under(_parser()):
        assert "--json" in command._option_string_actions, command.prog


def test_every_released_json_key_is_listed():
    opening, *lines = CLI.split("\n## JSON\n")[1].split("\n- ")
    for name, line in calls.COMMANDS.items():
        if name == "export":  # it has a page of its own
            continue
        (entry,) = (each for each in lines if line.startswith(re.search(r"[a-z ]+", each)[0] + " "))
        listed = set(re.findall(r"`(\w+)`", opening + entry))
        listed |= {f"{key}_margin" for key in listed}
        assert set(calls.recorded()[f"fxmm {name}"]) <= listed, name
