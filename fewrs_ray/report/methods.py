"""A paragraph on the method, to paste into a paper."""

from collections.abc import Iterator

from fewrs_ray.core.errors import counted
from fewrs_ray.inference.plans import METHODS
from fewrs_ray.inference.scores import NORMALISATIONS
from fewrs_ray.report import wording
from fewrs_ray.report.formats import inert, p_value
from fewrs_ray.report.reading import Reading

_SIDES = {"greater": "one-sided, for high values", "less": "one-sided, for low values"}
_OF_THE_DATA = {
    "directed": "The graph was directed: {}.",
    "target": "The outcome was whether {}.",
    "outcome": "The outcome was {}.",
    "strata": "The test was stratified: {}.",
}


def methods_paragraph(reading: Reading) -> str:
    sentences = [*_design(reading), _sampling(reading), *_decision(reading), _outcome(reading)]
    version = inert(reading.provenance["versions"]["fewrs-ray"])
    return " ".join(
        [*sentences, f"We used fewrs-ray {version} with seed {reading.result['seed']}."]
    )


def _design(reading: Reading) -> Iterator[str]:
    result, data = reading.result, wording.what_was_read(reading.result["data"])
    if data:
        yield f"The data had {' and '.join(data.rsplit(', ', 1))}."
    for key, phrase in reading.provenance["descriptions"].items():
        if key in _OF_THE_DATA:
            yield _OF_THE_DATA[key].format(inert(phrase))
    yield (
        f"We tested {inert(reading.provenance['descriptions']['statistic'])} "
        f"({_SIDES.get(result['alternative'], 'two-sided')}). The null model "
        f"({inert(reading.spec['null']['name'])}) keeps {wording.null_keeps(reading)}."
    )
    if definition := reading.words.definition:
        yield f"{wording.value_name(reading).capitalize()} was defined as {definition}."
    yield (
        f"We controlled the family-wise error rate at {result['alpha']:g} with "
        f"{METHODS[result['method']].citation}, using {counted(result['n_resamples'], 'resample')}."
    )


def _sampling(reading: Reading) -> str:
    chains = reading.result["mixing"]
    if chains is None:
        return "Each resample was drawn independently from the null model."
    origin = "the observed data"
    if chains["start"] == "hub":
        origin = (
            "one shuffled copy, itself reached from the observed data by a chain of that length, "
            "so that under the null the data and the resamples are exchangeable (Besag and "
            "Clifford, 1989)"
        )
    drift = {
        True: "A comparison of the chains halfway and at the end showed that they had not mixed.",
        False: "A comparison of the chains halfway and at the end showed no drift.",
        None: "Mixing was not measured.",
    }[chains["drifting"]]
    if chains["drifting"] and chains["start"] != "hub":
        drift += " The error rate is therefore not guaranteed."
    return (
        f"Each resample came from a Markov chain of {wording.chain_length(chains)} started "
        f"at {origin}. {drift if chains['moves_per_chain'] else 'No chain was able to move.'}"
    )


def _decision(reading: Reading) -> Iterator[str]:
    result = reading.result
    if not reading.on_observed_scale:
        detail = NORMALISATIONS[result["normalisation"]].detail
        yield f"The score was defined as {wording.score_definition(reading)}{detail}."
    extreme = "lowest" if reading.low_is_surprising else "highest"
    source = f"{wording.ranked(result['rank'], extreme)} {wording.measure(reading)}"
    if reading.plan.stops_itself:
        cap = reading.spec["n_resamples"] or METHODS[result["method"]].usual(result["alpha"])
        yield (
            f"Each resample gave its {wording.best_measure(reading)}, and resampling stopped when "
            f"the verdict was clear, or at the latest after {cap:,}."
            + ("" if reading.single else " Control beside true effects assumes subset pivotality.")
        )
    elif reading.single:
        yield f"The threshold was {source} among the resamples."
    else:
        stepping = ", recomputed by step-down" if reading.spec["step_down"] else ""
        yield (
            f"We took the {wording.best_measure(reading)} over all {reading.nouns} in each "
            f"resample, and {wording.ranked(result['rank'], extreme)} of these as the "
            f"threshold{stepping}. Control beside true effects assumes subset pivotality."
        )


def _outcome(reading: Reading) -> str:
    if reading.threshold is None:
        outlook = "was likely to become" if reading.plan.stops_itself else "could any longer be"
        return (
            f"Resampling was stopped after {counted(len(reading.maxima), 'resample')}, when "
            f"nothing {outlook} significant."
        )
    threshold, found = reading.number(reading.threshold), reading.n_significant
    if reading.single:
        analysis = reading.best
        value = reading.number(reading.shown(analysis["score"]))
        if reading.cutoffs:
            threshold += f", which is passed by {wording.beyond_cutoffs(reading)}"
        return (
            f"The observed {wording.measure(reading)}, {value}, was "
            f"{'significant' if found else 'not significant'} (threshold {threshold}; "
            f"p = {p_value(analysis['p_adjusted'], reading.result['alpha'])})."
        )
    passing = reading.count(found) if found else f"no {reading.noun}"
    least = "at least " if reading.list_may_be_cut else ""
    names = "; ".join(name for name, _ in wording.findings(reading))
    if names:
        names = f"{':' if len(reading.findings) == found else ', among them:'} {names}"
    return f"The threshold was {threshold}, and {least}{passing} passed it{names}."
