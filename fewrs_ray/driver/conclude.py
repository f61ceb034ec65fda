"""Reduces a ledger to the result, as plain data. It needs neither the data nor an engine."""

from typing import cast

import numpy as np

from fewrs_ray import catalogue
from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import Observed
from fewrs_ray.core.records import Analysis, Mixing, Outcome, Record
from fewrs_ray.core.seeds import Role
from fewrs_ray.driver import cautions, listing, scoring
from fewrs_ray.inference import decisions, mixing, ties
from fewrs_ray.inference.plans import METHODS
from fewrs_ray.options import Options
from fewrs_ray.store.files import stamp
from fewrs_ray.store.ledger import Ledger, RunHeader


def conclude(ledger: Ledger, options: Options) -> Outcome:
    header, observed, plan = ledger.header, ledger.observed, options.plan
    assert header is not None
    if observed is None:
        raise _too_few("resamples", 0, plan.n_resamples)
    n_holdout = scoring.holdout_size(options, observed)
    if (stored := ledger.n_leading(Role.HOLDOUT)) < n_holdout:
        raise _too_few("holdout resamples", stored, n_holdout)
    stopped_at = scoring.stopping_point(options, observed, ledger)
    count = stopped_at or plan.n_resamples
    if (stored := ledger.n_leading(Role.RESAMPLE)) < count:
        raise _too_few("resamples", stored, count, at_most=options.may_stop)

    records, rows = ledger.leading(Role.RESAMPLE, count), ledger.rows(Role.RESAMPLE, count)
    scored, decide = scoring.score(options, observed, ledger, rows), METHODS[plan.method].decide
    if options.step_down:
        null_scores = scored.scale.scores(np.array(rows, float))
        decision = decisions.step_down(scored.scores, scored.slack, null_scores, plan.rank)
    else:
        decision = decide(scored.scores, scored.slack, scored.maxima(rows), plan)
    analyses = listing.analyses(
        observed, scored.scores, decision, rows, options, header.most_listed
    )
    picked: list[Analysis] = []
    if (picks := ledger.findings) and picks.scores is not None:
        verdicts = decide(
            picks.scores, scoring.slack_of(observed, picks.scores), decision.maxima, plan
        )
        picked = listing.analyses(picks, picks.scores, verdicts, rows, options, {})
    is_hopeless, mixed = (
        bool(stopped_at and not plan.stops_itself),
        _mixing(options, records, observed, ledger),
    )
    result = stamp("result") | {
        "method": plan.method,
        "alpha": plan.alpha,
        "seed": options.seed,
        "n_resamples": plan.n_resamples if is_hopeless else count,
        "rank": decision.rank,
        "alternative": options.alternative,
        "normalisation": scoring.normalisation_of(options, observed),
        "holdout": n_holdout,
        "stopped_early": is_hopeless,
        "threshold": None if is_hopeless else decision.threshold,
        "null_maxima": decision.maxima.tolist(),
        "analyses": analyses,
        "significant": [analysis["name"] for analysis in analyses if analysis["significant"]],
        "findings": listing.findings(picked, analyses),
        "guarantee": cautions.guarantee(options, mixed),
        "baselines": {}
        if stopped_at or plan.stops_itself
        else _baselines(header, observed, decision.maxima, options),
        "mixing": mixed,
        "data": header.data,
        "provenance": {
            "spec": header.spec | options.to_dict(),
            "kind": header.kind,
            "searched": header.searched,
            "descriptions": header.descriptions,
            "data_hash": header.data_hash,
            "sampler_version": header.sampler_version,
            "versions": header.versions,
            "command": header.command,
            "scale": _lone_scale(scored),
            "null_values": [row.item() for row in rows]
            if options.is_pooled and len(rows[0]) == 1
            else None,
            "n_analyses": None if header.searched else len(observed.names),
            "n_significant": int(decision.significant.sum()),
        },
    }
    found = cautions.about(result, observed, rows)
    scaling = cautions.about_scaling(result, observed, scored.scale, rows) if n_holdout else ()
    return cast(Outcome, result | {"warnings": [*header.notes, *observed.notes, *found, *scaling]})


def _lone_scale(scored: scoring.Scoring) -> dict[str, float] | None:
    """What turns the scores of one normalised analysis back into its values."""
    centre, spread = np.asarray(scored.scale.centre), np.asarray(scored.scale.spread)
    return {"centre": centre.item(), "spread": spread.item()} if centre.shape == (1,) else None


def _mixing(
    options: Options, records: list[Record], observed: Observed, ledger: Ledger
) -> Mixing | None:
    if options.sweeps is None:
        return None
    drifting = None
    if watched := [(one.halfway, one.values) for one in records if one.halfway is not None]:
        before, after = map(list, zip(*watched, strict=True))
        if len(after[0]) > mixing.MOST_ANALYSES:
            # Pooled over both moments, which a fair comparison must treat alike.
            scored = scoring.score(options, observed, ledger, before + after)
            halfway, end = scored.maxima(before)[:, None], scored.maxima(after)[:, None]
        else:
            halfway, end = np.array(before, float), np.array(after, float)
        drifting = mixing.drifting(halfway, end, ties.slack(end, observed.epsilon))
    return {
        "sweeps": options.sweeps,
        "start": options.start,
        "drifting": drifting,
        "moves_per_chain": sum(record.moves or 0 for record in records) / len(records),
        "chain": None if options.chain == "auto" else options.chain,
    }


def _baselines(
    header: RunHeader, observed: Observed, maxima: Floats, options: Options
) -> dict[str, float]:
    if not observed.facts:
        return {}
    statistic = catalogue.build("statistic", header.spec["statistic"])
    return dict(statistic.baselines(observed.facts, maxima, options.alpha, options.alternative))


def _too_few(what: str, stored: int, needed: int, *, at_most: bool = False) -> InputError:
    count = f"up to {needed:,}" if at_most else f"{needed:,}"
    return InputError(
        f"The stored run has {stored:,} {what}, and this decision needs {count}. Run the test "
        "again with these options and the same --out: only the missing ones are drawn."
    )
