"""Fill curves and request rates, from a log of client requests."""

from collections.abc import Iterable, Mapping, Sequence

from fxmm_core.calibration.flow.columns import ROLES
from fxmm_core.calibration.flow.fit import fit_flow
from fxmm_core.calibration.flow.ladder import checked_ladder, lie_on
from fxmm_core.calibration.flow.log import Files, read_log, require_roles
from fxmm_core.calibration.flow.tiers import codes_of, require_tier_count
from fxmm_core.calibration.profiles.findings import with_profiles
from fxmm_core.calibration.profiles.flow import flow_profiles
from fxmm_core.calibration.profiles.time_zones import ProfileClock
from fxmm_core.calibration.result import Calibration
from fxmm_core.dealer.market.market import Market
from fxmm_core.parsing.sources import ReadAs
from fxmm_core.support.errors import InputError, shown, suggestion

_COLUMN_OPTIONS = {f"{role}_column": role for role in ROLES}


def calibrate_flow(
    files: Files,
    *,
    sizes: Iterable[float] | None = None,
    tiers: int | None = None,
    open_days: float | None = None,
    side: str | None = None,
    size_unit: str | None = None,
    size_currency: str | None = None,
    markup_unit: str | None = None,
    where: str | Sequence[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    timezone: str | None = None,
    market_timezone: str | None = None,
    reference: str | None = None,
    market: Market | None = None,
    keep_ladder: bool = True,
    read_as: ReadAs = None,
    columns: Mapping[str, str] | None = None,
    **column_options: str | None,
) -> Calibration:
    """Fit α, β and request rates for each pair and tier, from a log with a row for each request.

    The options are the flags of `fxmm calibrate flow`. Name a column as `read_as={"Qty": "size"}`,
    `columns={"size": "Qty"}` or `size_column="Qty"`. `market` supplies the reference, ladder, spots
    and pairs' names. With `keep_ladder=False`, its ladder stays only if the log's sizes all lie
    on it.

    The times also give the flow by the hour. `timezone` is that of times which name none, and
    `market_timezone` that of the market's day: by default that of `market`, or else `timezone`.

    Inside the JSON of `fxmm calibrate flow`:

    - `fits`: for each `pair` and `tier`, its `requests` and `fills`, and `alpha` and `beta` with
      their standard errors, `alpha_error` and `beta_error`. The `source` of β is "own", "pair" or
      "log", with the `reason` for any borrowing.
    - `rates`: for each `pair`, `tier` and `size`, the requests a day, `intensity_bid` and
      `intensity_ask`, with `intensity_bid_error` and `intensity_ask_error`. `sides` says where the
      split between them came from: "own", "pair" or "even".
    - `hit_ratios`: for each `pair`, `tier` and typical `markup`, the `requests`, and the share
      dealt as `observed`, with `observed_error`, and as `fitted`.
    - `clients`: after grouping, each `client`, its `requests` and `hit_ratio`, its likeliest `tier`
      and the `certainty` of that.
    - `pairs`: as in a market file, `tiers` with `alpha`, `beta`, `intensity_bid` and
      `intensity_ask`.
    - `reading`: each `item` that was found in a `file`, and its `value`.
    - `changes`: each one's `kind` and `name`, with its `current` and `proposed` value. Clients have
      `alpha`, `beta`, and `intensity` or else `intensity_bid` and `intensity_ask`.
    """
    require_roles({} if columns is None else columns)
    require_tier_count(tiers)
    mapped = dict(columns or {})
    for option, header in column_options.items():
        if option not in _COLUMN_OPTIONS:
            known = [*_COLUMN_OPTIONS, *(calibrate_flow.__kwdefaults__ or ())]
            raise InputError(f"There is no option {shown(option)}. {suggestion(option, known)}")
        if header is not None:
            mapped[_COLUMN_OPTIONS[option]] = header
    ladder = None if sizes is None else checked_ladder(sizes)
    log = read_log(
        files,
        read_as=read_as,
        columns=mapped,
        side=side,
        size_unit=size_unit,
        size_currency=size_currency,
        markup_unit=markup_unit,
        where=where,
        date_order=date_order,
        decimal=decimal,
        timezone=timezone,
        reference=reference,
        market=market,
    )
    if market and ladder is None:
        stays = keep_ladder or lie_on(log.requests["size"].to_numpy(), market.sizes)
        ladder = market.sizes if stays else None
    if market_timezone is None and market and market.day:
        market_timezone = market.day.timezone
    clock = ProfileClock.of(log.zones, market_timezone)
    found = fit_flow(log, sizes=ladder, tiers=tiers, open_days=open_days, zone=clock.named_zone)
    times, pairs = log.requests["time"].to_numpy(), codes_of(log.requests["pair"])
    return with_profiles(found, flow_profiles(times, clock.zone, *pairs), clock)
