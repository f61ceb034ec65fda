"""Which patterns of three genes are more common in a made-up network than chance makes them?"""

from pathlib import Path

import fewrs_ray as fr

genes = fr.read_graph(Path(__file__).with_name("regulation.csv"), directed=True)
print(fr.run(genes, statistic=fr.Triads(), seed=0))
