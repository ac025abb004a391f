"""Settles the two clocks that a profile needs: that of the files, and that of the market's day."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from fxmm_core.dealer.market.day import checked_zone
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.support.errors import listed, located

_USUAL_ZONES = ("Europe/London", "America/New_York", "Asia/Singapore", "Asia/Tokyo", "UTC")


@dataclass(frozen=True)
class FileZones:
    """What is known of the clocks in some files."""

    unknown: tuple[str, ...] = ()  # the tables whose times have no zone
    given: str | None = None  # the first zone that the user named
    likely: str | None = None  # by its header, that of the first table with none

    @classmethod
    def of(cls, files: Iterable[DataFile], unknown: Mapping[str, str | None]) -> "FileZones":
        """`unknown` has each table whose times have no zone, with any that its header points to."""
        given = (file.answers["timezone"] for file in files if "timezone" in file.answers)
        return cls(tuple(unknown), next(given, None), next(iter(unknown.values()), None))


@dataclass(frozen=True)
class ProfileClock:
    """The zone to count hours in. While a question is open, it only serves to show the pattern."""

    files: FileZones
    market_zone: str | None

    @classmethod
    def of(cls, files: FileZones, market_zone: str | None) -> "ProfileClock":
        with located("--market-timezone"):
            return cls(files, None if market_zone is None else checked_zone(market_zone))

    @property
    def named_zone(self) -> str | None:
        return None if self.files.unknown else self.market_zone or self.files.given

    @property
    def zone(self) -> str:
        return self.named_zone or "UTC"

    def question(self, subject: str) -> Ambiguity | None:
        """Return what must be answered before a profile of `subject` can go into a market."""
        pattern = f"The {subject} changes with the hour"
        left_out = "so that profile is left out."
        if self.files.unknown:
            files = listed(self.files.unknown, 3)
            likely = self.files.likely
            lack = f"only a header that suggests {likely}" if likely else "no zone"
            cause = f"{pattern}, but the times in {files} have {lack}, {left_out}"
            example = likely or self.market_zone or _USUAL_ZONES[0]
            return Ambiguity(cause, "timezone", example=example)
        if not (self.market_zone or self.files.given):
            cause = f"{pattern}, but the market has no time zone for its day, {left_out}"
            return Ambiguity(cause, "market_timezone", example=_USUAL_ZONES[0])
        return None


def zones_to_offer(question: Ambiguity) -> list[str]:
    return [*dict.fromkeys([question.example, *_USUAL_ZONES])]


def require_zones_for_both(one: FileZones, other: FileZones) -> None:
    """Ask for a zone that only the other kind of file was given, so that their times line up."""
    for lacking, known in ((one, other), (other, one)):
        if lacking.unknown and known.given:
            cause = f"{lacking.unknown[0]}: Its times have no zone, and those beside it have one."
            zones = filter(None, [lacking.likely, known.given, "UTC"])
            raise Ambiguity(cause, "timezone", dict.fromkeys(zones, ""))


def with_checked_zone(file: DataFile) -> DataFile:
    """Return the file with any answer to `timezone` spelt as the reader needs it."""
    if "timezone" not in file.answers:
        return file
    with located(file.name), located("--timezone"):
        zone = checked_zone(file.answers["timezone"])
    return replace(file, answers={**file.answers, "timezone": zone})
