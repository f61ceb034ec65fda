"""The sentences that the terminal, the page and the picture share."""

from collections.abc import Iterator, Mapping
from typing import Any

from fewrs_ray.core.errors import counted
from fewrs_ray.custom import CUSTOM
from fewrs_ray.inference.plans import METHODS
from fewrs_ray.inference.scores import NORMALISATIONS
from fewrs_ray.report.formats import digits_to_tell_apart, inert, number, ordinal, p_value
from fewrs_ray.report.reading import Reading

Fact = tuple[str, str]
"""A label and a phrase."""

_OF_BASKETS = {"rows": "transaction", "ones": "item occurrence"}
_LABELS = {"target": "Positive", "directed": "Direction"}
_UNCOLOURED = ("colours", 1)
_NOT_FACTS = ("null", "statistic", "simple")


def headline(reading: Reading) -> str:
    opening = "Significant" if reading.significant else "Not significant"
    return f"{opening} at alpha {reading.result['alpha']:g}"


def verdict(reading: Reading) -> str:
    found, family, words = (
        reading.n_significant,
        reading.count(reading.n_analyses),
        reading.words,
    )
    seen = {reading.direction_of(analysis) for analysis in reading.significant or [{}]}
    direction = " or ".join(way for way in words.directions if way in seen or None in seen)
    if reading.single:
        subject = f"{inert(reading.best['name'], 60)} = {reading.number(reading.best['observed'])}"
        claim = f"is {direction}" if found else f"is not clearly {direction}"
        return f"{headline(reading)}: {subject} {claim} than the null model gives."
    if reading.searched:
        least = "at least " if reading.list_may_be_cut else ""
        subject = least + reading.count(found) if found else f"no {reading.noun}"
    else:
        subject = f"{found:,} of {family}" if found else f"none of the {family}"
    described = {key: inert(text, 60) for key, text in reading.provenance["descriptions"].items()}
    claim = words.claim.format_map(
        described | {"clearly": "" if found else "clearly ", "direction": direction}
    )
    return f"{headline(reading)}: {subject} {words.verbs[found > 1]} {claim}."


def findings(reading: Reading) -> Iterator[Fact]:
    """The name of each, and its numbers in plain terms."""
    for found in reading.findings:
        phrase = reading.statistic and reading.statistic.plainly(found)
        if not phrase and reading.searched:
            phrase = f"a {value_name(reading)} of {number(found['observed'])}"
        elif not phrase:
            chance = f"{number(found['null_mean'], 3)} (sd {number(found['null_std'], 2)})"
            way = reading.direction_of(found) or "other"
            phrase = f"{number(found['observed'])}, {way} than the {chance} that chance gives"
        yield inert(found["name"], 300), inert(phrase)


def setting(reading: Reading) -> Iterator[Fact]:
    """What was read, and what was asked of it."""
    if data := what_was_read(reading.result["data"]):
        yield "Data", data
    descriptions = reading.provenance["descriptions"]
    for key, text in descriptions.items():
        if key not in _NOT_FACTS and (key, reading.result["data"].get(key)) != _UNCOLOURED:
            opening = "the nodes' labels: " if key == "colours" else ""
            yield _LABELS.get(key, inert(key).capitalize()), opening + inert(text)
    yield "Statistic", inert(descriptions["statistic"])
    if reading.words.definition:
        yield value_name(reading).capitalize(), reading.words.definition
    yield "Null model", f"{inert(reading.spec['null']['name'])}, which keeps {null_keeps(reading)}"


def what_was_read(summary: Mapping[str, int]) -> str:
    summary = dict(count for count in summary.items() if count != _UNCOLOURED)
    own = _OF_BASKETS if "ones" in summary else {}
    nouns = (own.get(name) or inert(name).removesuffix("s") for name in summary)
    return ", ".join(map(counted, summary.values(), nouns)).replace("stratas", "strata")


def null_keeps(reading: Reading) -> str:
    descriptions = reading.provenance["descriptions"]
    keeps_strata = "strata" in descriptions and reading.spec["null"]["name"] != CUSTOM
    return inert(descriptions["null"]) + (", within each stratum" if keeps_strata else "")


def introduction(reading: Reading) -> str:
    """The test and its picture, for a reader who has never met one."""
    drawn = counted(len(reading.maxima), "resample")
    bars, dots = f"the {measure(reading)} of each resample", "The dot is the real data"
    if not reading.single:
        bars = f"the {best_measure(reading)} that any {reading.noun} reached in each resample"
        dots = f"The dots are {reading.nouns} of the real data"
    sentences = (
        f"The data was compared with {drawn}: random versions of it from the null model, which "
        f"keeps {null_keeps(reading)}. The bars show {bars}."
    )
    if reading.threshold is None or not reading.analyses:
        return sentences
    return f"{sentences} {dots}, and the shaded side is significant."


def evidence(reading: Reading) -> Iterator[Fact]:
    """The numbers from which the verdict follows."""
    ends = (reading.number(end(reading.maxima)) for end in (min, max))
    span = " to ".join(dict.fromkeys(ends))
    resamples = counted(len(reading.maxima), "resample")
    if reading.single:
        (analysis,) = reading.analyses
        yield "Observed", reading.number(analysis["observed"])
        mean, spread = reading.number(analysis["null_mean"]), number(analysis["null_std"], 3)
        moments = f"{mean} on average (sd {spread})"
        if reading.on_observed_scale:
            yield "Null gives", f"{moments}; {span} in {resamples}"
        else:
            yield "Null gives", f"{moments}; scores of {span} in {resamples}"
            yield "Score", f"{reading.number(analysis['score'])}: {score_definition(reading)}"
    else:
        if not reading.on_observed_scale:
            yield "Score", score_definition(reading)
        yield "Null gives", f"a {best_measure(reading)} of {span} in {resamples}"
    yield "Threshold", _threshold(reading)
    for name, score in reading.result["baselines"].items():
        yield inert(name).upper(), _baseline(reading, score)
    if reading.single:
        yield "p-value", _p_value(reading)


def measure(reading: Reading) -> str:
    """The name of the scale on which the threshold is shown."""
    return value_name(reading) if reading.on_observed_scale else "score"


def value_name(reading: Reading) -> str:
    return reading.words.value or "value"


def beyond_cutoffs(reading: Reading) -> str:
    """The significant values, on the statistic's own scale."""
    observed, cutoffs = reading.best["observed"], reading.cutoffs
    digits = max(digits_to_tell_apart(observed, cutoff) for cutoff in cutoffs.values())
    sides = (f"{side} {number(cutoff, digits)}" for side, cutoff in cutoffs.items())
    return f"a value {' or '.join(sides)}"


def best_measure(reading: Reading) -> str:
    return f"{'lowest' if reading.low_is_surprising else 'highest'} {measure(reading)}"


def score_meaning(reading: Reading) -> str:
    alternative = reading.result["alternative"]
    if unit := NORMALISATIONS[reading.result["normalisation"]].unit:
        side = {"greater": "above", "less": "below", "two-sided": "away from"}[alternative]
        return f"{unit} {side} the null mean"
    if alternative == "two-sided":
        return f"the {value_name(reading)} without its sign"
    return reading.words.score or "how surprising the value is; larger is more so"


def score_definition(reading: Reading) -> str:
    if reading.words.scaling:
        return f"{score_meaning(reading)}, {reading.words.scaling}"
    if NORMALISATIONS[reading.result["normalisation"]].learns_from == "pool":
        source = "as estimated from the resamples and the data together"
        return f"{score_meaning(reading)}, {source}, with counts on a square-root scale"
    holdout = reading.result["holdout"]
    source = f", as estimated from {holdout:,} further resamples" if holdout else ""
    return score_meaning(reading) + source


def procedure(reading: Reading) -> Iterator[Fact]:
    result = reading.result
    parts = [METHODS[result["method"]].title, counted(result["n_resamples"], "resample")]
    if result["stopped_early"]:
        parts[1] = f"stopped after {len(reading.maxima):,} of {parts[1]}"
    if reading.spec["step_down"]:
        parts.append("step-down")
    summary, explanation = (
        ", ".join([*parts, f"seed {result['seed']}"]),
        METHODS[result["method"]].explanation,
    )
    yield "Method", f"{summary}. {explanation}" if explanation else summary
    if reading.plan.stops_itself or reading.spec["normalisation"] == "pooled":
        yield "Guarantee", result["guarantee"]  # It is not the usual one.
    yield "Mixing", mixing(result["mixing"])


def mixing(chains: Mapping[str, Any] | None) -> str:
    if chains is None:
        return "no chain: each resample is drawn independently"
    origin = "one shuffled copy (the hub)" if chains["start"] == "hub" else "the observed data"
    state = {True: "still drifting", False: "no drift seen", None: "drift not measured"}
    found = state[chains["drifting"]] if chains["moves_per_chain"] else "no move was possible"
    how = {"swap": "edge swaps", "reshuffle": "reshuffling"}.get(
        chains.get("chain") or "", "shuffling"
    )
    return f"{found}; each resample is {chain_length(chains)} of {how} from {origin}"


def chain_length(chains: Mapping[str, Any]) -> str:
    return counted(chains["sweeps"], "step" if chains.get("chain") == "reshuffle" else "sweep")


def power_bound(plan: Mapping[str, Any]) -> str:
    alpha, factor = plan["alpha"], plan["median_power_factor"]
    return (
        "In at least half of all runs, it finds whatever a test with unlimited resamples would "
        f"find at alpha {number(alpha / factor, 3)}, which is {factor:.2f} times stricter."
    )


def ranked(rank: int, extreme: str) -> str:
    return f"the {extreme}" if rank == 1 else f"the {ordinal(rank)} {extreme}"


def _threshold(reading: Reading) -> str:
    if reading.threshold is None:
        outlook = "had a real chance to be" if reading.plan.stops_itself else "could be"
        return f"none: the run stopped once nothing {outlook} significant"
    extreme, side = ("lowest", "below") if reading.low_is_surprising else ("highest", "above")
    source = f"{ranked(reading.result['rank'], extreme)} of those"
    if reading.plan.stops_itself:
        source = "the least strict that the sequential rule allowed on the way"
    if reading.spec["step_down"] and reading.significant and not reading.single:
        source = "after stepping down"
    rule = f"a {measure(reading)} {side} it is significant"
    if reading.cutoffs:
        rule += f", which means {beyond_cutoffs(reading)}"
    return f"{reading.number(reading.threshold)}, {source}; {rule}"


def _baseline(reading: Reading, score: float) -> str:
    threshold = reading.number(reading.shown(score))
    return f"{threshold}, another method's threshold; it has no say in the verdict"


def _p_value(reading: Reading) -> str:
    p, drawn = reading.best["p_adjusted"], len(reading.maxima)
    shown, reaching = p_value(p, reading.result["alpha"]), round(p * (drawn + 1)) - 1
    if reading.plan.stops_itself:
        return f"{shown}, the smallest alpha at which these resamples would have sufficed"
    if not reaching:
        return f"{shown}, the smallest that {counted(drawn, 'resample')} can give"
    return f"{shown}: {reaching:,} of {counted(drawn, 'resample')} went at least as far"
