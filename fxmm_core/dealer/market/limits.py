"""What a market may hold. The file, the API, the CLI and the dashboard all check against these."""

from fxmm_core.support.ranges import Range

MAX_CURRENCIES = 60  # the reference currency counts
MAX_TIERS = 20
MAX_SIZES = 50
MAX_FILE_BYTES = 5_000_000
MAX_NAME = 64  # characters, for a tier or an event
MAX_DRIFT_STEPS = 300  # for one currency, over a day
MAX_SLOTS = 288  # of five minutes
MAX_EVENTS = 24

METHODS = ("riccati", "refined", "exact")

RISK_AVERSION = Range(1e-4, 1e6, "per M")
HORIZON = Range(1e-6, 1e4, "days")
SIZE = Range(1e-6, 1e5, "M")
VOLATILITY = Range(0, 1e4, "bps/√day")
IMPACT = Range(0, 100, "bps per M")
DRIFT = Range(-1e4, 1e4, "bps a day")
CORRELATION = Range(-1, 1)
PSI = Range(0, 1e6, "bps")
ETA = Range(1e-12, 1e12, "bps·day per M")
PENALTY = Range(0, 1e3, "bps per M")
TO_CLOSE = Range(0, 1440, "minutes")
PHI = Range(1e-3, 1)
ALPHA = Range(-100, 100)
BETA = Range(1e-4, 1e4, "per bps")
INTENSITY = Range(0, 1e9, "requests a day")
SPOT = Range(1e-9, 1e9)
INVENTORY = Range(-1e6, 1e6, "M")
SECONDS = Range(1, 1e10, "seconds")
DAYS = Range(1e-4, 1e5, "days")
SPREAD = Range(0, 1e4, "bps")
POSITION_LIMIT = Range(1e-6, 1e6, "M")
CLIP = Range(0, 1e4, "M")
SKEW = Range(-100, 100, "bps per M")
BAND = Range(0, 1e6, "M")
DESK_CLIP = Range(1e-6, 1e6, "M")
DESK_MARKUP = Range(-1e4, 1e4, "bps")
CLIP_SECONDS = Range(1, 3600, "seconds")
INFORMED = Range(0, 10, "bps")
MARKOUT = Range(0, 100, "bps")
MARKOUT_SECONDS = Range(0, 3600, "seconds")
PROFILE = Range(0, 1e9)
COST_PROFILE = Range(0.01, 1000, "times")
JUMP = Range(0, 1e4, "bps")
SHARE = Range(0, 1)
STATED_VOLUME = Range(1e-6, 1e7, "M a day")
STATED_SPREAD = Range(0.01, 5000, "bps")
STATED_HIT_RATIO = Range(0.001, 0.98)
MONEY = Range(1e-2, 1e15)
CONFIDENCE = Range(0.6, 0.9999)

MULTIPLE = Range(0, 100, "times")
POSITIVE_MULTIPLE = Range(0.01, 100, "times")
IMBALANCE = Range(-1, 1)


def is_name(text: str) -> bool:
    return bool(text.strip()) and text.isprintable() and len(text) <= MAX_NAME
