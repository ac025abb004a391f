"""Market conventions: units, currency pairs, pips, calendars, tenors and dates."""
