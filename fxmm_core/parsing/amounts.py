"""Amounts of money as dealers and spreadsheets write them: 25m, (3.5M), 1,250,000."""

import re

from fxmm_core.support.errors import InputError, shown

MILLIONS_IN = (
    dict.fromkeys(["k", "thousand"], 1e-3)
    | dict.fromkeys(["m", "mm", "mn", "mio", "mil", "mln", "million", "millions"], 1.0)
    | dict.fromkeys(["b", "bn", "billion", "yd", "yard", "yards"], 1e3)
)
_UNITS = "|".join(sorted(MILLIONS_IN, key=len, reverse=True))
_DIGITS = r"(?:\d{1,3}(?:[ '’]\d{3}(?!\d))+(?:[.,]\d+)?|\d+(?:[.,]\d+)*\.?|\.\d+)(?:e[+-]?\d+)?"
AMOUNT = re.compile(
    rf"(?P<open>\()?(?P<sign>[+-])?(?P<digits>{_DIGITS})"
    rf"(?: ?(?P<unit>{_UNITS})(?![a-z]))?(?P<trailing>-(?![ \d]*\d))?(?(open)\))",
    re.IGNORECASE | re.ASCII,
)
_LOOKALIKES = str.maketrans("−–‑\u00a0\u202f\u2009", "---   ")
_SURELY_UNITS = 1e5  # nobody holds this many millions


class Doubt(InputError):
    """An amount that reads two ways. `option` settles it, and `choices` labels its values."""

    def __init__(self, question: str, option: str, choices: dict[str, str]) -> None:
        self.question, self.option, self.choices = question, option, choices
        ways = " or ".join(f"{option}={value!r}" for value in choices)
        super().__init__(f"{question} Write the unit, or give {ways}.")

    def at(self, place: str) -> "Doubt":
        return Doubt(f"{place}: {self.question}", self.option, self.choices)


def tidied(text: str) -> str:
    """Replace typographic minus signs and spaces with plain ones."""
    return text.translate(_LOOKALIKES)


def parse_millions(text: str, bare: str | None = None) -> float:
    """Read an amount in millions. `bare`, "millions" or "units", is for one with no suffix."""
    match = AMOUNT.fullmatch(tidied(text).strip())
    if not match:
        raise InputError(f"{shown(text)} is not an amount. Write such as 25m, -3.5M or 1,250,000.")
    signs = [match["open"], match["sign"], match["trailing"]]
    if len([sign for sign in signs if sign]) > 1:
        raise InputError(f"{shown(text)} has two signs. Keep one.")
    digits, unit = match["digits"], match["unit"]
    value = _number(digits, "millions" if unit else bare)
    if unit:
        value *= MILLIONS_IN[unit.lower()]
    elif bare == "units" or (bare is None and value >= _SURELY_UNITS):
        value /= 1e6
    elif bare is None and value:
        raise Doubt(
            f"Is {shown(text.strip())} in millions, or in units?",
            "bare",
            {"millions": "Millions", "units": "Units"},
        )
    return -value if any(sign in ("(", "-") for sign in signs) else value


def parse_money(text: str) -> float:
    """Read an amount in units, from such as 80000, 80,000 or 80k."""
    return round(1e6 * parse_millions(text, "units"), 6)


def _number(digits: str, counts: str | None) -> float:
    """Read digits, where a mark that repeats or comes before the other kind groups thousands."""
    text, _, exponent = re.sub(r"[ '’]", "", digits.lower()).partition("e")
    marks = re.findall(r"[.,]", text)
    decimal = marks[-1] if marks and marks.count(marks[-1]) == 1 else None
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        if counts == "millions":
            raise InputError(
                f"the comma in {digits} could mark thousands or decimals. "
                f"Write {digits.replace(',', '')} or {digits.replace(',', '.')}."
            )
        decimal = None
    elif counts == "units" and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits):
        decimal = None  # cents have two digits
    whole, _, fraction = text.rpartition(decimal) if decimal else (text, "", "")
    # The second form is India's: 1,25,00,000.
    if not re.fullmatch(r"\d*|\d{1,3}(,\d{3})+|\d{1,3}(\.\d{3})+|\d\d?(,\d\d)+,\d{3}", whole):
        raise InputError(f"the separators in {shown(digits)} are out of place. Write 1,250,000.")
    return float(f"{re.sub('[.,]', '', whole) or 0}.{fraction}e{exponent or 0}")
