"""Turns what a ledger holds into scores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fewrs_ray.core.arrays import Floats, pieces
from fewrs_ray.core.errors import InputError, counted, listed
from fewrs_ray.core.protocols import Observed
from fewrs_ray.core.seeds import Role
from fewrs_ray.inference import ties
from fewrs_ray.inference.decisions import hopeless_prefix
from fewrs_ray.inference.plans import METHODS
from fewrs_ray.inference.scores import NORMALISATIONS, Evidence, Scale, settle_normalisation
from fewrs_ray.options import Moments, Options
from fewrs_ray.store.ledger import Ledger


@dataclass(frozen=True)
class Scoring:
    scale: Scale
    scores: Floats
    """Those of the observed analyses."""
    slack: Floats

    def maxima(self, rows: Sequence[Floats]) -> Floats:
        blocks = (np.array(rows[part], float) for part in pieces(len(rows), len(rows[0])))
        return np.concatenate([self.scale.scores(block).max(axis=1) for block in blocks])


def normalisation_of(options: Options, observed: Observed) -> str:
    if observed.scores is not None:
        return "none"
    if options.known_mean is not None:
        return "known"
    return settle_normalisation(options.normalisation, len(observed.names), options.alternative)


def holdout_size(options: Options, observed: Observed) -> int:
    learns_from = NORMALISATIONS[normalisation_of(options, observed)].learns_from
    return options.holdout if learns_from == "holdout" else 0


def known_moments(options: Options, names: Sequence[str]) -> list[Floats]:
    """A row of means and one of deviations, or no row if none were given."""
    given = {"known_mean": options.known_mean, "known_std": options.known_std}
    return [_one_each(name, one, names) for name, one in given.items() if one is not None]


def score(
    options: Options, observed: Observed, ledger: Ledger, pool: Sequence[Floats] = ()
) -> Scoring:
    """The ledger must hold the holdout. Only pooled scores depend on the resamples in `pool`."""
    if observed.scores is not None:
        # A search has already turned its scores and maxima round.
        return Scoring(Scale("greater"), observed.scores, slack_of(observed, observed.scores))
    way = NORMALISATIONS[normalisation_of(options, observed)]
    rows = {
        "nothing": [],
        "holdout": list(ledger.values(Role.HOLDOUT, holdout_size(options, observed))),
        "moments": known_moments(options, observed.names),
        "pool": [observed.values, *pool],
    }[way.learns_from]
    scale = way.fit(options.alternative, Evidence(rows, observed.steps, observed.epsilon))
    return Scoring(
        scale, scale.scores(observed.values), scale.slack(observed.values, observed.epsilon)
    )


def slack_of(search: Observed, scores: Floats) -> Floats:
    if search.slack is None:
        return ties.slack(scores, search.epsilon)
    return np.full(np.shape(scores), search.slack)


def stopping_point(options: Options, observed: Observed, ledger: Ledger) -> int | None:
    """Taken in index order, so that it does not depend on which task finished first."""
    count = min(ledger.n_leading(Role.RESAMPLE), options.plan.n_resamples - 1)
    if count == 0 or not options.may_stop:
        return None
    scored = score(options, observed, ledger)
    maxima = scored.maxima(ledger.rows(Role.RESAMPLE, count))
    if settled_prefix := METHODS[options.method].settled_prefix:
        return settled_prefix(scored.scores, scored.slack, maxima, options.alpha)
    return hopeless_prefix(scored.scores, scored.slack, maxima, options.plan.rank)


def _one_each(option: str, moments: Moments, names: Sequence[str]) -> Floats:
    if isinstance(moments, Mapping):
        if missing := [name for name in names if name not in moments]:
            raise InputError(f"{option} has no value for {listed(missing)}. Give one for each.")
        return np.array([moments[name] for name in names])
    if isinstance(moments, Sequence) and len(moments) not in (1, len(names)):
        raise InputError(
            f"{option} has {counted(len(moments), 'value')}, and the number of analyses is "
            f"{len(names):,}. Give one for each, or one for all."
        )
    return np.broadcast_to(moments, len(names))
