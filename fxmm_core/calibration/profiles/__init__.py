"""How flow and volatility change with the hour of the day.

`flow` and `volatility` measure that from plain arrays of times, and `shrinkage` says how much of it
to believe. `time_zones` settles whose clock the hours are, and `findings` reports the result.
"""
