"""Writes the made-up data of the examples, each with a planted effect."""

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

# Each plant prefers one soil, and wherever heather and bracken both grow, one drives the other out.
plants = "heather bracken bilberry sorrel tormentil thyme rockrose burnet scabious harebell".split()  # noqa: SIM905
with (here / "plants.csv").open("w") as file:
    print("site", "soil", *plants, sep=",", file=file)
    for site in range(1, 121):
        is_acid = site % 2 == 0
        odds = rng.uniform(0.4, 2) * np.where((np.arange(10) < 5) == is_acid, 1.5, 0.15)
        cover = (rng.random(10) < odds / (1 + odds)) * rng.choice([0.5, 2, 5, 15, 40], 10)
        if cover[:2].all():
            cover[rng.integers(2)] = 0
        soil = "acid" if is_acid else "chalk"
        print(f"plot{site}", soil, *(f"{share:g}" for share in cover), sep=",", file=file)

# Some tumours have far more mutations than others, and none has both GENE1 and GENE2 mutated.
with (here / "mutations.maf").open("w") as file:
    print("Hugo_Symbol", "Variant_Classification", "Tumor_Sample_Barcode", sep="\t", file=file)
    for tumour in range(1, 151):
        genes = set(np.flatnonzero(rng.random(25) < rng.gamma(2, 0.4) / np.arange(2, 27)) + 1)
        for gene in sorted(genes - {rng.integers(1, 3)} if {1, 2} <= genes else genes):
            kind = rng.choice(
                ["Missense_Mutation", "Nonsense_Mutation", "Silent"], p=[0.8, 0.1, 0.1]
            )
            print(f"GENE{gene}", kind, f"T{tumour:03}", sep="\t", file=file)
