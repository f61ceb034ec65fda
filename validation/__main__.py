"""Runs the studies, prints their findings as Markdown, and exits 1 if a pass mark is missed."""

import argparse
import sys
import time
from importlib import import_module
from pathlib import Path

from validation import report
from validation.marks import judge
from validation.studies import NAMES
from validation.study import Setting, Skipped

RISK = 1 / 1_400
"""The chance that sampling error takes a sound product past any of one study's marks."""


def main() -> int:
    arguments = _arguments()
    if arguments.out:
        arguments.out.mkdir(parents=True, exist_ok=True)
    missed: list[str] = []
    skipped = n_checks = 0
    for name in arguments.studies or NAMES:
        study, started = import_module(f"validation.studies.{name}"), time.process_time()
        try:
            findings = study.run(Setting(name, arguments.quick, arguments.seed))
        except Skipped as reason:
            print(f"## {name}\n\nSkipped: {reason}\n", flush=True)
            skipped += 1
            continue
        verdicts = judge(findings.checks, RISK)
        seconds = time.process_time() - started
        text = report.markdown(name, study.__doc__ or "", findings.tables, verdicts, seconds)
        print(text, flush=True)
        if arguments.out:
            (arguments.out / f"{name}.md").write_text(f"{text}\n![]({name}.png)\n", "utf-8")
            report.save(findings.plot or report.marks_plot(verdicts), arguments.out / f"{name}.png")
        n_checks += len(verdicts)
        missed += [f"{name}: {verdict.check.label}" for verdict in verdicts if not verdict.passed]
    print(
        f"{n_checks - len(missed)} of {n_checks} marks met, {skipped} studies skipped, "
        f"{time.process_time():.0f} CPU seconds."
    )
    for label in missed:
        print(f"MISSED {label}")
    return 1 if missed else 0


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m validation", description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=f"any of {', '.join(NAMES)}")
    parser.add_argument("--quick", action="store_true", help="fewer runs, and small data only")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="write tables and plots there")
    parser.add_argument("--seed", type=int, default=0, help="another seed must pass too")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.studies if name not in NAMES]:
        parser.error(f"there is no study {unknown[0]!r}; choose from {', '.join(NAMES)}")
    if arguments.seed < 0:
        parser.error("the seed cannot be negative")
    return arguments


if __name__ == "__main__":
    sys.exit(main())
