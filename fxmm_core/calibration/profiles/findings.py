"""Adds a measured profile to a calibration's facts, tables and warnings."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fxmm_core.calibration.profiles.shrinkage import FEWEST_DAYS, HOURS, DayProfiles
from fxmm_core.calibration.profiles.time_zones import ProfileClock
from fxmm_core.calibration.result import PROFILE_OF, Calibration
from fxmm_core.dealer.market.day import DEFAULT


def with_profiles(
    calibration: Calibration, profiles: DayProfiles | None, clock: ProfileClock
) -> Calibration:
    """Add the table `profile`, and the fact `day` if there is a pattern and the clock is known."""
    key = PROFILE_OF[calibration.kind]
    if profiles is None:
        warning = (
            f"There is no profile of the {key} by the hour. That takes at least {FEWEST_DAYS} days "
            "of rows whose times are exact to the hour or better."
        )
        return replace(
            calibration, warnings=calibration.warnings + (warning,) * bool(clock.files.given)
        )
    by_name = {DEFAULT: profiles.common, **profiles.own}
    proposed = proposed_profiles(profiles)
    table = pd.concat(
        [
            pd.DataFrame({"name": name, "hour": np.arange(HOURS), "days": profile.days})
            .assign(measured=profile.measured, measured_error=profile.error)
            .assign(proposed=proposed[name], timezone=None if clock.files.unknown else clock.zone)
            for name, profile in by_name.items()
        ],
        ignore_index=True,
    )
    calibration = replace(calibration, tables={**calibration.tables, "profile": table})
    if not (profiles.common.differs or profiles.own):
        return calibration
    question = clock.question(key)
    day = {} if clock.files.unknown else {"day": {"timezone": clock.zone, key: proposed}}
    return replace(
        calibration,
        facts={**calibration.facts, **day},
        warnings=calibration.warnings + ((str(question),) if question else ()),
        question=question,
    )


def proposed_profiles(profiles: DayProfiles) -> dict[str, list[float]]:
    """Return the profiles as the `[day]` table of a market file has them."""
    by_name = {DEFAULT: profiles.common, **profiles.own}
    return {name: [float(f"{value:.3g}") for value in own.shrunk] for name, own in by_name.items()}
