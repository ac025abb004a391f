"""The terms of an option, apart from its expiry."""

from collections.abc import Sequence
from dataclasses import dataclass

from fxmm_core.support.errors import InputError, shown, suggestion
from fxmm_core.support.ranges import Range

VANILLAS = ("call", "put")
DIGITALS = ("digital-call", "digital-put")
TOUCHES = ("one-touch", "no-touch", "double-touch", "double-no-touch")
KINDS = VANILLAS + DIGITALS + TOUCHES
BARRIER_TYPES = ("up-out", "up-in", "down-out", "down-in", "double-out", "double-in")
PAYS = ("quote", "base")

LEVEL = Range(1e-9, 1e9)
REBATE = Range(0, 1e9)


def check_choice(name: object, choices: Sequence[str], place: str) -> str:
    if not isinstance(name, str) or name not in choices:
        raise InputError(f"{place}: {shown(name)} is unknown. {suggestion(str(name), choices)}")
    return name


@dataclass(frozen=True)
class Option:
    """An option on one unit of the base. Barriers are watched continuously.

    A digital or a touch pays one unit of the currency `pays`, at expiry. A rebate is in the quote
    currency: a knock-out pays it at the hit, and a knock-in at expiry if there was no hit.
    """

    kind: str
    strike: float | None = None
    barrier_type: str | None = None
    barrier: float | None = None
    lower: float | None = None
    upper: float | None = None
    rebate: float = 0.0
    pays: str = "quote"
    american: bool = False

    def __post_init__(self) -> None:
        check_choice(self.kind, KINDS, "kind")
        check_choice(self.pays, PAYS, "pays")
        if self.barrier_type is not None:
            check_choice(self.barrier_type, BARRIER_TYPES, "barrier type")
        for name in ("strike", "barrier", "lower", "upper"):
            if (level := getattr(self, name)) is not None:
                object.__setattr__(self, name, LEVEL.check(level, name))
        object.__setattr__(self, "rebate", REBATE.check(self.rebate, "rebate"))
        self._check_features()
        self._check_levels()

    @property
    def sign(self) -> int:
        return -1 if self.kind.endswith("put") else 1

    @property
    def levels(self) -> tuple[float | None, float | None]:
        """The lower and upper barriers, however they were given."""
        if self.barrier is None:
            return self.lower, self.upper
        rises = str(self.barrier_type).startswith("up")
        return (None, self.barrier) if rises else (self.barrier, None)

    @property
    def knocks_in(self) -> bool:
        """Whether a hit activates the option, rather than cancelling it."""
        return self.kind in ("one-touch", "double-touch") or str(self.barrier_type).endswith("-in")

    @property
    def is_vanilla(self) -> bool:
        """Whether it is a European call or put with no barrier."""
        return self.kind in VANILLAS and self.barrier_type is None and not self.american

    @property
    def name(self) -> str:
        words = ("American" if self.american else None, self.barrier_type, self.kind)
        return " ".join(word for word in words if word)

    def _check_features(self) -> None:
        if not isinstance(self.american, bool):
            raise InputError(f"american: {shown(self.american)} is not True or False. Give one.")
        if self.barrier_type and self.kind in TOUCHES:
            raise InputError(
                f"barrier: a {self.kind} has no barrier type. Give its levels as lower or upper."
            )
        if self.american and (self.kind not in VANILLAS or self.barrier_type):
            raise InputError(
                "american: only a call or put with no barrier can be American. Leave it out."
            )
        if self.rebate and not self.barrier_type:
            raise InputError("rebate: only a knock-out or knock-in has one. Leave it out.")
        if self.pays != "quote" and self.kind in VANILLAS:
            raise InputError("pays: only a digital or a touch has this choice. Leave it out.")

    def _check_levels(self) -> None:
        needed = [] if self.kind in TOUCHES else ["strike"]
        if self.name.startswith("double"):
            needed += ["lower", "upper"]
        elif self.barrier_type:
            needed += ["barrier"]
        elif self.kind in TOUCHES:
            if (self.lower is None) == (self.upper is None):
                raise InputError(
                    f"lower, upper: a {self.kind} has exactly one level. Give one of them, or "
                    "both with double-touch or double-no-touch."
                )
            needed += ["lower" if self.upper is None else "upper"]
        for name in ("strike", "barrier", "lower", "upper"):
            if (getattr(self, name) is None) == (name in needed):
                fault = "needs one" if name in needed else "takes none"
                raise InputError(f"{name}: this {self.name} {fault}. Give {' and '.join(needed)}.")
        if self.lower and self.upper and self.lower >= self.upper:
            raise InputError(
                f"lower: {self.lower:g} is not below upper, {self.upper:g}. Swap or widen them."
            )
