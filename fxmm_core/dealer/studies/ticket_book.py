"""Reads the book that a ticket or a what-if is for, and warns of what looks wrong in it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.analysis.curves import inventory_scale
from fxmm_core.dealer.market.positions import BookPosition, positions_in, read_positions_table
from fxmm_core.dealer.market.spots import Spots, complete_spots
from fxmm_core.dealer.market.typed_positions import table_text
from fxmm_core.dealer.policy.policy import Policy, require_policy
from fxmm_core.dealer.policy.rules import AT_LIMIT
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.sources import DataFile, File, ReadAs
from fxmm_core.support.errors import listed, shown

Positions = File | Sequence[File] | Mapping[str, float] | None  # a str is a text, and not a path
ByPair = Mapping[str, float] | None

_UNUSUAL = 10  # times the largest trade, and the position that skews by a whole markup


@dataclass(frozen=True, eq=False)
class TypedPositions:
    """A book's positions as read from the user, with the arguments that would read them again."""

    y: Floats
    spots: Spots
    entries: list[BookPosition]
    arguments: dict[str, Any]
    warnings: list[str]
    readings: list[Reading]

    @classmethod
    def read(
        cls,
        policy: Policy,
        positions: Positions,
        spots: ByPair,
        read_as: ReadAs,
        **options: str | None,
    ) -> "TypedPositions":
        require_policy(policy, "A ticket")
        market = policy.market
        mids, reference = complete_spots(market, spots), market.reference
        readings = [
            read_positions_table(each, market) for each in _files(positions, read_as, options)
        ]
        if readings:
            entries = [entry for each in readings for entry in positions_in(each, market, mids)]
            source = _arguments(readings)
        else:
            held: Any = positions
            market.inventory_vector(held)
            held = {str(code).upper(): float(m) for code, m in dict(held or {}).items()}
            entries = [BookPosition(f"{c}={m:g}", c, m, reference, m) for c, m in held.items()]
            source = {"positions": held}
        net: dict[str, float] = {}
        for entry in entries:
            net[entry.currency] = net.get(entry.currency, 0) + entry.worth
        y = market.inventory_vector(net)
        warnings = [*policy.warnings, *(text for each in readings for text in each.warnings)]
        if assumed := [entry for entry in entries if entry.assumed]:
            first = assumed[0]
            warnings.append(
                f"{shown(first.text)} is read as worth {abs(first.worth):g} M {reference}, and "
                f"not as {abs(first.amount):g} M {first.currency}. To say which you mean, "
                "write the currency after each amount, or set “Amounts in”."
            )
        reach = [_UNUSUAL * inventory_scale(policy, axis) for axis in range(len(y))]
        if (huge := np.abs(y) > np.maximum(reach, _UNUSUAL * market.sizes.max())).any():
            axis = int(huge.argmax())
            warnings.append(
                f"{market.currencies[axis]} is worth {y[axis]:,.0f} M {reference}, far past what "
                "this market's clients leave. Check its unit; the model is a poor guide there."
            )
        if (over := np.abs(y) > market.position_limits[:-1] + AT_LIMIT).any():
            warnings.append(
                f"{listed(np.array(market.currencies)[over].tolist())} is past its position "
                "limit, so nothing that adds to it is quoted or hedged."
            )
        given = {name: float(spot) for name, spot in (spots or {}).items()}
        arguments: dict[str, Any] = {"method": policy.method, "spots": given}
        arguments |= {name: options[name] for name in ("bare", "amounts_in")} | source
        arguments |= {"time": policy.time} if policy.time else {}
        return cls(y, mids, entries, arguments, warnings, readings)


def _files(positions: Positions, read_as: ReadAs, options: dict[str, Any]) -> list[DataFile]:
    """Return the texts and files that positions come in. `read_as` is for the first."""
    sources: Sequence[Any] = positions if isinstance(positions, list | tuple) else [positions]
    if not all(isinstance(each, str | os.PathLike | DataFile) for each in sources):
        return []
    files = [DataFile.pasted(e) if isinstance(e, str) else DataFile.of(e) for e in sources]
    return [file.given(None if n else read_as, **options) for n, file in enumerate(files)]


def _arguments(readings: list[Reading]) -> dict[str, Any]:
    """Return plain arguments that read the same positions again, without their files."""
    texts = [table_text(e.table) if e.file.text is None else e.file.text for e in readings]
    file = readings[0].file
    answers = {k: v for k, v in file.answers.items() if k in ("bare", "amounts_in", "decimal")}
    columns = {"read_as": dict(file.read_as)} if file.read_as else {}
    return {"positions": texts if len(texts) > 1 else texts[0], **answers, **columns}
