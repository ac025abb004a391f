"""Two illustrative markets, a day apart, for the Explain page to open on."""

BEFORE = """\
date = 2026-03-02
rates = {USD=4.0, EUR=2.0, JPY=0.5}
[pairs.EURUSD]
spot = 1.1000
vols.1M = {atm=7.3, rr25=-0.4, bf25=0.16}
vols.1Y = {atm=7.9, rr25=-0.8, bf25=0.29}
[pairs.USDJPY]
spot = 150.00
vols.1M = {atm=9.5, rr25=-1.1, bf25=0.2}
vols.1Y = {atm=9.8, rr25=-0.6, bf25=0.3}"""
AFTER = """\
date = 2026-03-03
rates = {USD=3.95, EUR=2.02, JPY=0.5}
[pairs.EURUSD]
spot = 1.1090
vols.1M = {atm=7.9, rr25=-0.3, bf25=0.17}
vols.1Y = {atm=8.2, rr25=-0.7, bf25=0.29}
[pairs.USDJPY]
spot = 148.80
vols.1M = {atm=10.2, rr25=-1.3, bf25=0.2}
vols.1Y = {atm=10.1, rr25=-0.7, bf25=0.3}"""
