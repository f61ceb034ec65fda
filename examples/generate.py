"""Writes baskets.csv and customers.csv: made-up data, each with a planted effect."""

from pathlib import Path

import numpy as np

here, rng = Path(__file__).parent, np.random.default_rng(0)

goods = "milk bread eggs apples rice tea jam coffee cheese pasta tomatoes basil".split()  # noqa: SIM905
with (here / "baskets.csv").open("w") as file:
    for _ in range(1000):
        basket = set(rng.choice(goods, rng.integers(1, 5), replace=False))
        if rng.random() < 0.08:
            basket |= {"tea", "jam"}
        if rng.random() < 0.05:
            basket |= {"pasta", "tomatoes", "basil"}
        print(*sorted(basket), sep=",", file=file)

with (here / "customers.csv").open("w") as file:
    print("plan,region,support_calls,age,churned", file=file)
    for _ in range(1000):
        plan = rng.choice(["monthly", "yearly", "family"])
        region = rng.choice(["north", "south", "east", "west"])
        calls, age = rng.poisson(2), rng.integers(18, 80)
        churned = rng.random() < (0.6 if plan == "monthly" and calls >= 3 else 0.15)
        print(plan, region, calls, age, "yes" if churned else "no", sep=",", file=file)
