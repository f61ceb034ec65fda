"""How often the mixing verdict says "drifting" of chains that have mixed. It is built for 1%.

The user's chain forgets its start in one step. The built-in chains run for their default length
on data drawn from their null.
"""

from functools import partial

import fewrs_ray as fr
from validation import marks, models
from validation.study import ALPHA, Findings, Setting, drifted

_RATE = 0.01
_CHAINS = [
    ("cm", "homophily"),
    ("polaris", "top nodes"),
    ("gmmt", "by size"),
    ("gmmt", "each"),
    ("alice", "count"),
]


def run(setting: Setting) -> Findings:
    alarms = {}
    forgetful = fr.MarkovChain(models.fresh_normals, 2)
    # Beyond 50 analyses, the maxima are watched in their place.
    for count in (1, 10, 200):
        name, runs = f"own chain, family of {count}", setting.pick(quick=100, full=1_500)
        results = setting.simulate(
            name, runs, models.normals(count), null=forgetful, statistic=models.itself, alpha=ALPHA
        )
        alarms[name] = list(map(drifted, results))
    for null, statistic in _CHAINS:
        name, model = f"{null}, {statistic}", models.MODELS[null]
        test = {"null": model.null, "statistic": model.statistics[statistic], "alpha": ALPHA}
        results = setting.simulate(name, setting.pick(quick=15, full=400), model.draw, **test)
        alarms[name] = list(map(drifted, results))
    alarms["all"] = [alarm for case in alarms.values() for alarm in case]
    checks = [marks.at_most(name, raised, _RATE) for name, raised in alarms.items()]

    label, segregated = "control: half a sweep from a split graph", partial(models.graph, alike=50)
    short = {"null": fr.ConfigurationModel(), "statistic": fr.Homophily(), "sweeps": 0.5}
    results = setting.simulate(label, 20, segregated, alpha=ALPHA, start="observed", **short)
    return Findings([*checks, marks.control(marks.at_most(label, map(drifted, results), _RATE))])
