"""Turns what a ledger holds into scores."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.errors import InputError, counted, listed
from fewrs_ray.core.protocols import Observed
from fewrs_ray.core.seeds import Role
from fewrs_ray.inference import ties
from fewrs_ray.inference.decisions import hopeless_prefix
from fewrs_ray.inference.scores import NORMALISATIONS, Scale, settle_normalisation
from fewrs_ray.options import Moments, Options
from fewrs_ray.store.ledger import Ledger


@dataclass(frozen=True)
class Scoring:
    scale: Scale
    scores: Floats
    """Those of the observed analyses."""
    slack: Floats

    def maxima(self, null_values: Floats) -> Floats:
        maxima: Floats = self.scale.scores(null_values).max(axis=1)
        return maxima


def normalisation_of(options: Options, observed: Observed) -> str:
    if observed.scores is not None:
        return "none"
    if options.known_mean is not None:
        return "known"
    return settle_normalisation(options.normalisation, len(observed.names), options.alternative)


def holdout_size(options: Options, observed: Observed) -> int:
    learns_from = NORMALISATIONS[normalisation_of(options, observed)].learns_from
    return options.holdout if learns_from == "holdout" else 0


def known_moments(options: Options, names: Sequence[str]) -> Floats:
    """A row of means and one of deviations, or no row if none were given."""
    given = {"known_mean": options.known_mean, "known_std": options.known_std}
    return np.array([_one_each(name, one, names) for name, one in given.items() if one is not None])


def score(options: Options, observed: Observed, ledger: Ledger) -> Scoring:
    """The ledger must hold the holdout."""
    if observed.scores is not None:
        # A search has already turned its scores and maxima round.
        slack = ties.slack(observed.scores, observed.epsilon)
        return Scoring(Scale("greater"), observed.scores, slack)
    way = NORMALISATIONS[normalisation_of(options, observed)]
    sources: dict[str, Callable[[], Floats]] = {
        "nothing": lambda: np.empty(0),
        "holdout": lambda: ledger.values(Role.HOLDOUT, options.holdout),
        "moments": lambda: known_moments(options, observed.names),
    }
    scale = way.fit(options.alternative, sources[way.learns_from]())
    slack = ties.slack(observed.values, observed.epsilon)
    if np.ndim(scale.centre):
        # A mirror image, or another analysis, ties only up to the rounding of the centre.
        slack = slack + ties.slack(np.asarray(scale.centre), observed.epsilon)
    return Scoring(scale, scale.scores(observed.values), slack / scale.spread)


def stopping_point(options: Options, observed: Observed, ledger: Ledger) -> int | None:
    """Taken in index order, so that it does not depend on which task finished first."""
    count = min(ledger.n_leading(Role.RESAMPLE), options.plan.n_resamples - 1)
    if count == 0:
        return None
    scored = score(options, observed, ledger)
    maxima = scored.maxima(ledger.values(Role.RESAMPLE, count))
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
