"""The terms that the pages explain in place, and that the manual lists."""

import tomllib
from functools import cache
from pathlib import Path

FOR_TRAINEES = "For trainees"


@cache
def glossary() -> dict[str, dict[str, str]]:
    """Return the meanings by heading, and then by term. A comma parts two names of one term."""
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def meaning_of(term: str) -> str:
    return next(terms[term] for terms in glossary().values() if term in terms)


def terms_for_pages() -> list[tuple[list[str], str, bool]]:
    """Return each term's names, its meaning, and whether only a trainee's pages explain it."""
    return [
        (names.split(", "), meaning, heading == FOR_TRAINEES)
        for heading, terms in glossary().items()
        for names, meaning in terms.items()
    ]
