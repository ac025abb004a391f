"""Writes the bundled synthetic request log: python -m devtools.sample_log"""

import numpy as np
import pandas as pd

from fxmm_core import edit_market, load_market, solve
from fxmm_core.calibration.flow.export import START, simulated_requests, write_log
from fxmm_core.calibration.samples import SAMPLE_LOG
from fxmm_core.conventions.units import SECONDS_PER_DAY

DAYS = pd.bdate_range("2026-11-02", "2026-11-30").to_numpy().astype("M8[s]")
FLOW = 0.07  # of the market `five`, which keeps the file small
CLIENTS = {
    "T1": [f"Synthetic Bank {letter}" for letter in "ABCDEFGHIJ"],
    "T2": [f"Synthetic Fund {letter}" for letter in "ABCDEFGHIJKLMN"],
}


def sample_requests() -> pd.DataFrame:
    policy = solve(edit_market(load_market("five"), flow=FLOW))
    log = pd.concat(simulated_requests(policy, len(DAYS) * SECONDS_PER_DAY, 1), ignore_index=True)
    day, clock = np.divmod((log["time"].to_numpy() - START).astype("m8[s]"), np.timedelta64(1, "D"))
    random, client = np.random.default_rng(1), np.empty(len(log), object)
    for tier, names in CLIENTS.items():
        activity, in_tier = 1 / np.arange(2, len(names) + 2), log["tier"] == tier
        client[in_tier] = random.choice(names, in_tier.sum(), p=activity / activity.sum())
    return log.drop(columns="tier").assign(
        time=DAYS[day] + clock,
        size=log["size"].astype(int),
        markup=log["markup"].round(3),
        client=client,
    )


if __name__ == "__main__":
    SAMPLE_LOG.parent.mkdir(exist_ok=True)
    write_log(SAMPLE_LOG, [sample_requests()])
