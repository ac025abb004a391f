"""Chooses axis ranges that hold still, so that a change shows as movement of the curves."""

from collections.abc import Mapping

from fxmm_core.conventions.rounding import round_up


class Axes:
    """Every axis runs from −extent to extent.

    During a drag the extents are `frozen`. At rest an axis keeps its extent in `home`, that of the
    unedited market, for as long as the content suits it. A link thus always gives the same ranges.
    """

    def __init__(self, frozen: Mapping[str, float], home: Mapping[str, float]) -> None:
        self._frozen, self._home = frozen, home
        self.extents: dict[str, float] = {}

    def held(self, name: str) -> float | None:
        """Return an axis's extent if a drag holds it, so that nothing need be measured to fit."""
        if extent := self._frozen.get(name):
            self.extents[name] = extent
        return extent

    def fit(
        self,
        name: str,
        needed: float,
        *,
        least: float = 0.3,
        overflow: float = 1.0,
        spare: float = 1.0,
        mark: float = 0,
    ) -> float:
        """Choose and return an axis's extent, for content that reaches `needed`.

        The home extent stays while the content is from `least` to `overflow` times as large. A new
        one is `spare` times the content. It also takes in `mark`, unless that squashes the rest.
        """
        home = self._home.get(name)
        if 0 < (reach := 1.1 * abs(mark)) < 4 * needed:
            needed = max(needed, reach)
            if home and reach > home:  # unlike a curve, a mark may not overflow
                home = None
        if name in self._frozen:
            extent = self._frozen[name]
        elif home and (needed < 1e-9 or least * home <= needed <= overflow * home):
            extent = home
        else:
            extent = round_up(needed * spare) if needed >= 1e-9 else 1.0
        self.extents[name] = extent
        return extent
