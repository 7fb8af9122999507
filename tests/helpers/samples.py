"""Made-up data, and their (α, β, log-likelihood) from mpmath at 30 digits."""

from functools import partial

from stablesize.theory.cutoff import CutoffPowerLaw

continuous_cutoff = partial(CutoffPowerLaw, continuous=True)

FIRMS = [9, 2450, 1, 21, 8, 2, 1, 3, 1, 1200, 1, 3, 1, 4, 4, 75, 1, 13, 2, 3, 40, 3, 1, 1, 1, 2, 1,
         1, 5, 1, 6, 310, 2, 2, 1, 1, 2]  # fmt: skip
FIRMS_FIT = (0.4977895, 3.736805e-5, -115.253396)
HUMP = {1: 10, 2: 25, 3: 30, 4: 20, 5: 10, 6: 5}
HUMP_FIT = (-5.2070494, 1.6769636, -166.664570)

CLASSES = {"1-4": 5210, "5-9": 1480, "10-19": 820, "20-49": 455, "50-99": 150, "100-249": 71,
           "250+": 24}  # fmt: skip
HOUSEHOLDS = {1: 900, 2: 410, 3: 220, 4: 130, 5: 80, "6+": 190}
REALS = [0.13, 0.42, 1.7, 0.25, 8.9, 0.11, 3.35, 0.6, 27.4, 0.18, 0.95, 2.2, 0.31, 5.6, 0.14, 61.5,
         0.77, 1.25]  # fmt: skip
BOUNDED = {size: round(2000 * size**-1.3) for size in range(1, 21)}
