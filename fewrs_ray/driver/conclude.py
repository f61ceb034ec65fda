"""Reduces a ledger to the result, as plain data. It needs neither the data nor an engine."""

from typing import Any, cast

import numpy as np

from fewrs_ray import catalogue
from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import Observed
from fewrs_ray.core.records import Mixing, Outcome, Record
from fewrs_ray.core.seeds import Role
from fewrs_ray.driver import cautions, scoring
from fewrs_ray.inference import decisions, mixing, ties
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
    stopped_at = scoring.stopping_point(options, observed, ledger) if options.early_stop else None
    count = stopped_at or plan.n_resamples
    if (stored := ledger.n_leading(Role.RESAMPLE)) < count:
        raise _too_few("resamples", stored, count)

    scored, values = scoring.score(options, observed, ledger), ledger.values(Role.RESAMPLE, count)
    if options.step_down:
        null_scores = scored.scale.scores(values)
        decision = decisions.step_down(scored.scores, scored.slack, null_scores, plan.rank)
    else:
        maxima = scored.maxima(values)
        decision = decisions.single_step(scored.scores, scored.slack, maxima, plan.rank)
    records = ledger.leading(Role.RESAMPLE, count)
    analyses = _analyses(observed, scored.scores, values, decision)
    result = stamp("result") | {
        "method": plan.method,
        "alpha": plan.alpha,
        "seed": options.seed,
        "n_resamples": plan.n_resamples,
        "rank": plan.rank,
        "alternative": options.alternative,
        "normalisation": scoring.normalisation_of(options, observed),
        "holdout": n_holdout,
        "stopped_early": stopped_at is not None,
        "threshold": None if stopped_at else decision.threshold,
        "null_maxima": decision.maxima.tolist(),
        "analyses": analyses,
        "significant": [analysis["name"] for analysis in analyses if analysis["significant"]],
        "baselines": {} if stopped_at else _baselines(header, observed, decision.maxima, options),
        "mixing": _mixing(options, records, scored, observed.epsilon),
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
        },
    }
    found = cautions.about(result, observed, records, values)
    scaling = cautions.about_scaling(result, scored.scale, values) if n_holdout else ()
    return cast(Outcome, result | {"warnings": [*header.notes, *observed.notes, *found, *scaling]})


def _analyses(
    observed: Observed, scores: Floats, values: Floats, decision: decisions.Decision
) -> list[dict[str, Any]]:
    searched, unknown = observed.scores is not None, [None] * len(scores)
    columns = {
        "name": observed.names,
        "observed": observed.values.tolist(),
        "score": scores.tolist(),
        "null_mean": unknown if searched else values.mean(axis=0).tolist(),
        "null_std": unknown if searched else values.std(axis=0).tolist(),
        "p_adjusted": decision.p_adjusted.tolist(),
        "significant": decision.significant.tolist(),
        **observed.details,
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _lone_scale(scored: scoring.Scoring) -> dict[str, float] | None:
    """What turns the scores of one normalised analysis back into its values."""
    centre, spread = np.asarray(scored.scale.centre), np.asarray(scored.scale.spread)
    return {"centre": centre.item(), "spread": spread.item()} if centre.shape == (1,) else None


def _mixing(
    options: Options, records: list[Record], scored: scoring.Scoring, epsilon: float
) -> Mixing | None:
    if options.sweeps is None:
        return None
    drifting = None
    if watched := [record for record in records if record.halfway is not None]:
        halfway = np.array([record.halfway for record in watched])
        end = np.array([record.values for record in watched])
        if end.shape[1] > mixing.MOST_ANALYSES:
            halfway, end = scored.maxima(halfway)[:, None], scored.maxima(end)[:, None]
        drifting = mixing.drifting(halfway, end, ties.slack(end, epsilon))
    return {
        "sweeps": options.sweeps,
        "start": options.start,
        "drifting": drifting,
        "moves_per_chain": sum(record.moves or 0 for record in records) / len(records),
    }


def _baselines(
    header: RunHeader, observed: Observed, maxima: Floats, options: Options
) -> dict[str, float]:
    if not observed.facts:
        return {}
    statistic = catalogue.build("statistic", header.spec["statistic"])
    return dict(statistic.baselines(observed.facts, maxima, options.alpha, options.alternative))


def _too_few(what: str, stored: int, needed: int) -> InputError:
    return InputError(
        f"The stored run has {stored:,} {what}, and this decision needs {needed:,}. Run the test "
        "again with these options and the same --out: only the missing ones are drawn."
    )
