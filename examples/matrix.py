"""Which plants avoid each other on one soil, in a made-up survey with one such pair?"""

from pathlib import Path

import fewrs_ray as fr

survey = fr.read_transactions(Path(__file__).with_name("plants.csv"), within="soil")
print(fr.run(survey, statistic=fr.Pairs(), seed=0))
