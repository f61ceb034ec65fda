"""Writes baskets.csv, customers.csv and regulation.csv: made-up data with planted effects."""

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

# Each of 15 regulators switches some of 120 genes. A regulator that switches another
# regulator often switches that one's genes too, which makes feed-forward loops.
targets = {
    f"reg{n}": {f"gene{g}" for g in rng.integers(120, size=rng.integers(4, 16))} for n in range(15)
}
arcs = {(regulator, gene) for regulator, genes in targets.items() for gene in genes}
for _ in range(18):
    first, second = sorted(rng.choice(list(targets), 2, replace=False))
    arcs |= {(first, second)} | {
        (first, gene) for gene in sorted(targets[second]) if rng.random() < 0.35
    }
with (here / "regulation.csv").open("w") as file:
    print("source,target", *(",".join(arc) for arc in sorted(arcs)), sep="\n", file=file)
