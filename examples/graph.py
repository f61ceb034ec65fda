"""Did the members of Zachary's karate club keep to the side that they later joined?"""

from pathlib import Path

import fewrs_ray as fr

here = Path(__file__).parent
club = fr.read_graph(here / "karate.csv", labels=here / "karate-clubs.csv")
print(fr.run(club, null=fr.ConfigurationModel(simple=True), statistic=fr.Homophily(), seed=1))
