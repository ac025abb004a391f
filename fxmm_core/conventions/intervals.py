"""The width of a confidence interval."""

from statistics import NormalDist

Z95 = NormalDist().inv_cdf(0.975)  # standard errors on each side of a 95% interval
