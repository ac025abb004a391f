"""What the headers of a file of trades mean."""

import re
from collections.abc import Sequence

from fxmm_core.conventions.calendars import CURRENCIES
from fxmm_core.parsing.amounts import MILLIONS_IN
from fxmm_core.support.errors import InputError, shown

# Without spaces. Of two columns for one role, the name that comes first here wins.
_ALL_IN = "allinrate allin allinprice outright outrightrate forwardrate fwdrate"
_NAMES = {
    "id": "tradeid dealid id ticketid tradeno dealno tradenumber dealnumber traderef dealref "
    "ticket ticketno reference ref trade deal no",
    "pair": "pair currencypair ccypair ccys currencies cross underlying symbol ticker",
    "kind": "kind type product producttype tradetype dealtype instrument instrumenttype "
    "optiontype option callput putcall cp pc style optionstyle exercise exercisestyle",
    "side": "buysell bs side direction dir longshort boughtsold action way",
    "notional": "notional notionalamount basenotional notionalbase baseamount amountbase nominal "
    "ccy1amount amount1 amount amt quantity qty size principal faceamount face position volume",
    "notional_currency": "notionalcurrency notionalccy amountcurrency amountccy dealtcurrency "
    "dealtccy currency ccy",
    "strike": "strike strikeprice strikerate strikeorrate ratestrike k",
    "rate": f"{_ALL_IN} dealrate dealtrate contractrate "
    "traderate rate fxrate price tradeprice dealprice",
    "spot": "spotrate spot spotprice",
    "points": "forwardpoints fwdpoints forwardpts fwdpts swappoints swappts fwdpips points pts",
    "expiry": "expiry expirydate expiration expirationdate expires exp expdate exercisedate "
    "maturity maturitydate enddate",
    "delivery": "delivery deliverydate valuedate valuedt valdate settlementdate settledate "
    "settlement settle",
    "trade_date": "tradedate dealdate tradedt tradeday dealt traded tradedon executiondate "
    "transactiondate bookingdate tradetime executed executedon executedat execdate "
    "executiontime date",
    "premium": "premium premiumamount premiumamt totalpremium optionpremium premiumpaid prem "
    "premiumnotional",
    "premium_currency": "premiumcurrency premiumccy premccy premiumunit premiumunits premunit "
    "premiumtype premiumstyle",
    "purpose": "purpose clienthedge hedgeclient hedge ishedge",
    "barrier": "barrier barrierlevel barriertype knockout knockin trigger",
    "status": "status tradestatus dealstatus state tradestate dealstate lifecycle lifecyclestatus "
    "lifecyclestate",
    "cancelled": "cancelled canceled iscancelled iscanceled cxl void voided deleted isdeleted",
}
READ_TOGETHER = {"kind", "status", "cancelled", "barrier", "premium_currency"}
_ROLES = {
    name: (role, rank) for role, names in _NAMES.items() for rank, name in enumerate(names.split())
}
_SCALES = {word: 1e6 * size for word, size in MILLIONS_IN.items()}
_SCALES |= {"thousands": 1e3, "000": 1e3, "000s": 1e3, "units": 1.0}
_PRICES = {"%", "pct", "percent", "pips", "pip", "bp", "bps", "points", "pts", "per", "unit"}
_THEIRS = re.compile(r"^(?=.*(client|customer|counterparty|cpty))(?=.*(side|buysell|direction))")
_PARTY, _WAY = "(client|customer|counterparty|cpty)s?", "(side|buysell|bs|direction|dir|way)"
_CLIENT_SIDE = re.compile(f"{_PARTY}{_WAY}|{_WAY}{_PARTY}")
_QUALIFIERS = {*_SCALES, *_PRICES, *map(str.lower, CURRENCIES), "in", "of", "base", "quote", "term"}


def find_columns(header: Sequence[str]) -> dict[str, list[int]]:
    """Return the positions of each role's columns, the best match first."""
    warning_about = sorted((match, at) for at, name in enumerate(header) if (match := _role(name)))
    columns: dict[str, list[int]] = {}
    for (role, _), at in warning_about:
        columns.setdefault(role, []).append(at)
    if "side" in columns:
        columns.pop("client_side", None)
    if "delivery" not in columns and len(columns.get("expiry", ())) > 1:  # Expiry and Maturity
        columns["delivery"] = [columns["expiry"].pop()]
    return columns


def require_columns(header: Sequence[str], columns: dict[str, list[int]]) -> None:
    for roles, example in (
        (["kind"], "Kind, with spot, forward, call or put"),
        (["notional"], "Notional"),
        (["strike", "rate", "spot"], "Strike or Rate"),
        (["expiry", "delivery", "trade_date"], "Expiry or Value date"),
    ):
        if not columns.keys() & roles:
            raise InputError(f"No column gives the {roles[0]}. Head one {example}.")
    for name in [header[columns["side"][0]]] if "side" in columns else header:
        if "client_side" not in columns and _THEIRS.search("".join(_words(name))):
            raise InputError(f"{shown(name)} is the other party's side. Give yours, headed Side.")
    for role, (first, *others) in columns.items():
        if (
            role not in READ_TOGETHER
            and others
            and _words(header[first]) == _words(header[others[0]])
        ):
            raise InputError(f"Two columns are headed {shown(header[first])}. Rename one.")


def scale_of(name: str) -> float | None:
    """Return the multiplier that a header gives, as in Notional (M)."""
    return next((_SCALES[word] for word in _words(name) if word in _SCALES), None)


def unit_of(name: str) -> str:
    """Return a header's unit: a currency, BASE, QUOTE, a word such as PIPS, or else ""."""
    words = [word for word in _words(name) if word in _QUALIFIERS - {*_SCALES, "in", "of"}]
    word = min(words, key=lambda word: word not in _PRICES, default="")
    return word.upper().replace("TERM", "QUOTE")


def units_in(name: str) -> str:
    """Return all the words of a header that give a unit, as in Premium (% EUR)."""
    return " ".join(word for word in _words(name) if word in _QUALIFIERS - set(_SCALES))


def is_all_in(name: str) -> bool:
    return "".join(_words(name)) in _ALL_IN.split()


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+|%", name[:80].lower())


def _role(name: str) -> tuple[str, int] | None:
    words = _words(name)
    if match := _ROLES.get("".join(words)):
        return match
    if _CLIENT_SIDE.fullmatch("".join(words)):
        return "client_side", 0
    if {"strike", "rate"} == set(words):
        return _ROLES["strike"]
    bare = [word for word in words if word not in _QUALIFIERS]
    if {"base", "quote", "term"} & set(words):
        bare = [word for word in bare if word not in ("ccy", "currency")]
    role, rank = _ROLES.get("".join(bare), ("", 0))
    if role in ("notional", "premium"):
        return role, rank + len(_ROLES) * (1 if "base" in words else 2)
    return _ROLES.get("".join(_words(re.sub(r"[(\[].*", "", name[:80]))))
