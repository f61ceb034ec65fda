"""Who leaves, among made-up customers? Planted: those on a monthly plan who call often."""

from pathlib import Path

import fewrs_ray as fr

table = fr.read_table(Path(__file__).with_name("customers.csv"), target="churned", positive="yes")
print(fr.run(table, null=fr.Permutation(), statistic=fr.Subgroups(depth=2), seed=0))
