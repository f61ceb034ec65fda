"""The mixing verdict on public data: short chains are flagged, and default ones seldom are.

Real data are far from their null, so an alarm at the default length may be a true one. The mark
for those is 2%.
"""

from validation import marks
from validation.public import load, paper_test
from validation.study import ALPHA, Findings, Setting, drifted

_DEFAULTS = {
    ("citeseer", "cm"): 150,
    ("citeseer", "polaris"): 150,
    ("mushroom", "gmmt"): 30,
    ("mushroom", "alice"): 30,
    ("BMS1", "alice"): 3,
}


def run(setting: Setting) -> Findings:
    def alarms(name: str, null: str, runs: int, **options: object) -> list[bool]:
        data, test = load(name), paper_test(name, null) | options
        results = setting.simulate(f"{name} {null}", runs, lambda rng: data, alpha=ALPHA, **test)
        return list(map(drifted, results))

    short = alarms("BMS1", "alice", setting.pick(quick=1, full=5), sweeps=1, start="observed")
    checks = [
        marks.holds("BMS1, alice, 1 sweep from the observed data: always flagged", all(short))
    ]
    pooled = []
    for (name, null), runs in _DEFAULTS.items():
        if not setting.quick or name == "citeseer":
            raised = alarms(name, null, setting.pick(quick=10, full=runs))
            checks.append(marks.at_most(f"{name}, {null}, defaults", raised, 0.02))
            pooled += raised
    return Findings([*checks, marks.at_most("all, defaults", pooled, 0.02)])
