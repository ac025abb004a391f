"""A tenor's dates, and the holidays that may have moved them."""

from datetime import date

import pandas as pd

from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.tenors import parse_tenor, tenor_word
from fxmm_core.figures.common.board import Board, Panel, Sheet
from fxmm_core.options.curves.before_spot import early_name, value_date
from fxmm_core.support.errors import listed


def day_text(day: date | str) -> str:
    """Format a date, or its ISO text, as 2 Mar 2026."""
    day = date.fromisoformat(day) if isinstance(day, str) else day
    return f"{day.day} {day:%b %Y}"


def dates_board(calendar: PairCalendar, tenor: str) -> Board:
    """List a tenor's dates. An option's delivery can differ from the outright's value date."""
    days = {"Spot": calendar.spot}
    is_period = not (early_name(tenor) or tenor_word(tenor) == "SN")
    if is_period and not isinstance(parse_tenor(tenor), date):
        days["Option expiry"], days["Option delivery"] = calendar.option_dates(tenor)
    days["Outright value date"] = value_date(calendar, tenor)
    columns = {
        "Event": list(days),
        "Date": [f"{day:%a} {day_text(day)}" for day in days.values()],
        "Days from trade": [str((day - calendar.trade).days) for day in days.values()],
    }
    holidays = calendar.holidays_near(*days.values())
    named = [f"{day_text(day)} ({', '.join(codes)})" for day, codes in holidays.items()]
    caption = (
        f"Holidays nearby: {listed(named, 5)}." if named else "No holiday is near these dates."
    )
    records = [{"event": name, "date": str(day)} for name, day in days.items()]
    sheet = Sheet(columns, caption, lambda: pd.DataFrame(records), 2)
    return Board(panels={"dates": Panel("Dates", sheet)})
