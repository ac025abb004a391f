"""A triangle's three surfaces, and the correlation that their ATM vols imply."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.options.pricing.conditions import Number
from fxmm_core.options.smile.quotes import PairQuotes, parse_pairs, read_text
from fxmm_core.options.smile.surface import Surface
from fxmm_core.options.smile.tenor_quote import quote_warnings
from fxmm_core.support.errors import InputError, listed, located

_BUNDLED = Path(__file__).with_name("bundled")
_MOST_YEARS = 10.1
_SPOT_GAP = 1e-3


@dataclass(frozen=True, eq=False)
class Triangle:
    """The surfaces of two majors and their cross. Correlations are of the majors as quoted."""

    surfaces: tuple[Surface, ...]

    @classmethod
    def of(cls, quotes: Mapping[str, PairQuotes]) -> "Triangle":
        codes = {code for each in quotes.values() for code in (each.pair.base, each.pair.quote)}
        if len(quotes) != 3 or len(codes) != 3:
            raise InputError(
                f"{listed(quotes)} {'is' if len(quotes) == 1 else 'are'} not a triangle. Give the "
                "three pairs of three currencies, such as EURUSD, GBPUSD and then the cross EURGBP."
            )
        surfaces = tuple(map(Surface, quotes.values()))
        for surface in surfaces:
            if (last := surface.smiles[-1]).conditions.years > _MOST_YEARS:
                raise InputError(
                    f"{surface.pair.name} {last.name}: a triangle reaches 10 years. Remove it."
                )
        return cls(surfaces)

    @property
    def pairs(self) -> list[CurrencyPair]:
        return [surface.pair for surface in self.surfaces]

    @property
    def date(self) -> str:
        return str(self.surfaces[0].date)

    @property
    def shared(self) -> str:
        """The currency that both majors have."""
        first, second, _ = self.pairs
        return first.base if first.base in second else first.quote

    @property
    def legs(self) -> list[str]:
        """Each major's other currency."""
        return [p.base if p.quote == self.shared else p.quote for p in self.pairs[:2]]

    @property
    def name(self) -> str:
        return "-".join((self.legs[0], self.shared, self.legs[1]))

    @property
    def orientations(self) -> list[int]:
        """For each pair, +1 if its base is its leg and −1 if not. The cross's leg is the first."""
        return [
            1 if p.base == leg else -1 for p, leg in zip(self.pairs, self.legs * 2, strict=False)
        ]

    @property
    def sign(self) -> int:
        """+1 if the legs' correlation is that of the majors as quoted, and −1 if its negative."""
        return self.orientations[0] * self.orientations[1]

    @cached_property
    def atm(self) -> pd.DataFrame:
        """Each tenor that any pair quotes, with the ATM vols in percent and `correlation`."""
        years = {s.name: float(s.conditions.years) for each in self.surfaces for s in each.smiles}
        tenors = sorted(years, key=years.__getitem__)
        table = pd.DataFrame({"tenor": tenors, "years": [years[tenor] for tenor in tenors]})
        for surface in self.surfaces:
            with located(surface.pair.name):
                table[surface.pair.name] = 100 * np.array(
                    [surface.at(t).conditions.vol for t in tenors]
                )
        vols = (table[pair.name].to_numpy() for pair in self.pairs)
        return table.assign(correlation=self.sign * correlation_of(*vols))

    @property
    def implied_correlation(self) -> dict[str, float]:
        """The correlation by tenor, beyond ±1 where the vols break the triangle inequality."""
        return dict(zip(self.atm["tenor"], self.atm["correlation"].tolist(), strict=True))

    @property
    def breaches(self) -> dict[str, str]:
        """A message for each tenor whose three vols no correlation can give."""
        messages = {}
        for row in self.atm[self.atm["correlation"].abs() > 1 + 1e-9].to_dict("records"):
            *small, large = sorted((pair.name for pair in self.pairs), key=row.__getitem__)
            parts = " and ".join(f"{name}'s {row[name]:.4g}%" for name in small)
            messages[row["tenor"]] = (
                f"{row['tenor']}: {large}'s ATM vol of {row[large]:.4g}% is more than the sum of "
                f"{parts}, so no correlation gives it. Check the three quotes."
            )
        return messages

    @property
    def warnings(self) -> list[str]:
        warnings = list(self.breaches.values())
        for surface in self.surfaces:
            name, quoted = surface.pair.name, {smile.name for smile in surface.smiles}
            warnings += [f"{name} {text}" for text in quote_warnings(surface.quotes.tenors)]
            warnings += [gap for gap in surface.calendar_warnings if gap not in warnings]
            if missing := [tenor for tenor in self.atm["tenor"] if tenor not in quoted]:
                warnings.append(f"{name} has no {listed(missing)}, so its other tenors stand in.")
        first, second, cross = (
            s.spot**o for s, o in zip(self.surfaces, self.orientations, strict=True)
        )
        if abs(cross * second / first - 1) > _SPOT_GAP:
            implied = (first / second) ** self.orientations[2]
            warnings.append(
                f"The majors' spots make {self.pairs[2].name} {implied:.5g}, and not "
                f"{self.surfaces[2].spot:.5g}. Check all three, or leave the cross's out."
            )
        return warnings


def correlation_of(first: Number, second: Number, cross: Number) -> Number:
    """Return the correlation of two currencies against a third, from the three pairs' vols."""
    return (first**2 + second**2 - cross**2) / (2 * first * second)


def bundled_triangles() -> dict[str, str]:
    """Return the text of each illustrative triangle, by name."""
    return {path.stem: path.read_text("utf-8") for path in sorted(_BUNDLED.glob("*.toml"))}


def parse_triangle(text: str) -> Triangle:
    return Triangle.of(parse_pairs(text))


def load_triangle(source: str | os.PathLike[str]) -> Triangle:
    """Read a quotes file with three pairs, or a bundled triangle such as "eur-usd-gbp"."""
    bundled, name = bundled_triangles(), str(source).lower()
    if name in bundled and not Path(source).is_file():
        return parse_triangle(bundled[name])
    with located(str(source)):
        if not Path(source).exists():
            raise InputError(f"there is no such file. Check the path, or choose {listed(bundled)}.")
        return parse_triangle(read_text(source))
