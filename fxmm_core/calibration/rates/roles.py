"""What the words of a header say that a column of a rate table is, such as a bid or a volume."""

import re
from collections.abc import Sequence

from fxmm_core.calibration.rates.currencies import mentions, unaccented

_ROLE_WORDS = {
    "units": r"^(?:units?|nominal|amount|quantity|mnozstvi|einheit)$",
    "other": r"vol|volume[ns]?|wolumen|tickvol|change|chg|var|variation|returns?|spread|flags?|"
    r"index|twi|decimals|mult|count|ticks|trades|size|openint|dividends|splits|status|per$|%|"
    r"^(?:id|year|month|day|week|no|nr|unnamed.*)$|net|refresh|points|pts|yield|time$",
    "adjusted": r"adj|adjusted",
    "open": r"open|opening|o$|eroffnung|erster|apertura|abertura|ouv|ouverture|otwarcie",
    "high": r"high|highest|h$|max|hoch|maximo|maxima|haut|najwyzszy",
    "low": r"low|lowest|l$|min|tief|minimo|minima|bas|najnizszy",
    "mid": r"mid|middle|midpoint|central|mittel|mittelkurs",
    "bid": r"bid|buy|buying|geld|compra|achat",
    "ask": r"ask|offer|sell|selling|brief|venta|venda|vente",
    "close": r"close|closing|last|c$|settle|schluss|schlusskurs|zuletzt|dernier|ultimo|cierre|"
    r"cloture|zamkniecie",
    "price": r"price|rate|value|kurs|kurz|cours|wert|fix|fixing|spot",
}
_ROLES = {
    role: re.compile(rf"(?<![a-z])(?:{words})(?![a-z])") for role, words in _ROLE_WORDS.items()
}
_NOT_A_RATE = re.compile(r"(?i)\bindex\b|trade.weighted|effective|\bvolume\b")
# Words that leave a pair's rate what it is: its source, its frequency and the like.
_HARMLESS = re.compile(
    r"[xv]|fx|d?ex|curncy|bgn|cmpn|px|exchange|currency|rates|prices|quote|ref|reference|daily|"
    r"per|to|in|of|for|one|the|units?|ecb|wmr?"
)


def role_of(name: str, labels: Sequence[str]) -> str:
    if any(_NOT_A_RATE.search(label) for label in labels if len(label) < 60):
        return "other"
    for label in (name, *(label for label in labels if len(label) <= 12)):
        words = _spaced(label)
        roles = [role for role, pattern in _ROLES.items() if pattern.search(words)]
        if roles and not (len(words) > 30 and roles[0] == "other"):
            return roles[0]
    return ""


def unknown_words(label: str) -> list[str]:
    """Return the words beside the pair in a label, if they are not known to leave it a spot."""
    text = unaccented(label)
    found = mentions(text)
    for each in reversed(found):
        text = f"{text[: each.start]} {text[each.end :]}"
    words = re.findall("[a-z]+", _spaced(text)) if len(found) > 1 else []
    return [word for word in words if not (_HARMLESS.fullmatch(word) or role_of(word, ()))]


def _spaced(label: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unaccented(label)).lower().strip("<> ")
    return re.sub(r"(bid|ask)(?=open|high|low|close|vol)", r"\1 ", words)
