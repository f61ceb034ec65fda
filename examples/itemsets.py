"""Which goods go together, in made-up baskets with a planted pair and triple?"""

from pathlib import Path

import fewrs_ray as fr

baskets = fr.read_transactions(Path(__file__).with_name("baskets.csv"))
print(fr.run(baskets, null=fr.GMMT(), statistic=fr.EachItemset(min_support=0.02), seed=0))
