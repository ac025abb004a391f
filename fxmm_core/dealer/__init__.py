"""The multi-currency dealer model of Barzykin, Bergault and Guéant.

Read it in this order: `market`, `policy`, `solvers`, `simulation`, `analysis` and `studies`.
"""
