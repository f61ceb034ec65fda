"""What may be concluded from a verdict, and what may not."""

from collections.abc import Iterator

from fewrs_ray.report.formats import inert, number, p_value
from fewrs_ray.report.reading import Reading
from fewrs_ray.report.wording import measure


def conclusion(reading: Reading) -> str:
    if reading.significant:
        return " ".join([_finding(reading), _risk(reading), *_caveats(reading)])
    return (
        "This test cannot tell the data from chance under this null model. That does not show "
        "that there is no effect: it may be too small to see, or follow from what the null keeps."
    )


def clarifications(reading: Reading) -> Iterator[str]:
    """Why something that looks significant is not."""
    if reading.has_tie:
        yield f"A {measure(reading)} that equals the threshold is a tie, and is not significant."
    if puzzle := _small_p_explained(reading):
        yield puzzle


def _finding(reading: Reading) -> str:
    these = "this value"
    if not reading.single:
        these = (
            f"the significant {reading.noun if len(reading.significant) == 1 else reading.nouns}"
        )
    return (
        f"Chance, as the null model defines it, seldom gives anything as extreme as {these}. "
        "The test does not say what the cause is."
    )


def _caveats(reading: Reading) -> Iterator[str]:
    if len(reading.significant) > 1 and reading.words.caveat:
        yield reading.words.caveat
    lack = reading.provenance["descriptions"].get("simple")
    if lack and reading.spec["null"].get("simple") is False:
        yield (
            f"The graph has {lack} and its resamples may, which alone can make it stand out. "
            "If the network can hold none, the test to use is the one with --simple."
        )


def _risk(reading: Reading) -> str:
    bound, chains = reading.plan.error_bound, reading.result["mixing"]
    if chains and chains["start"] != "hub":
        if chains["drifting"]:
            return "But the chains had not mixed, so no error rate is guaranteed."
        return f"If the chains have mixed, the chance of any false discovery is {bound}."
    if reading.single:
        return f"If the null were true, the chance of this verdict would be {bound}."
    if chains and chains["drifting"]:
        return f"If the whole null is true, the chance of any false discovery is {bound}."
    family = "both" if reading.n_analyses == 2 else f"all {reading.n_analyses:,}"
    searched = "the whole search" if reading.searched else f"{family} together"
    return f"Over {searched}, the chance of any false discovery is {bound}."


def _small_p_explained(reading: Reading) -> str | None:
    alpha, rank = reading.result["alpha"], reading.result["rank"]
    puzzling = [
        analysis
        for analysis in reading.analyses
        if analysis["p_adjusted"] <= alpha and not analysis["significant"]
    ]
    if not puzzling or reading.plan.stops_itself:
        return None
    nearest = max(puzzling, key=lambda analysis: analysis["score"])
    subject = f"Although p = {p_value(nearest['p_adjusted'], alpha)} is at most alpha, it is"
    if not reading.single:
        verbs = "has p <= alpha and is" if len(puzzling) == 1 else "have p <= alpha and are"
        further = "A further " if reading.significant else ""
        example = ("such as " if len(puzzling) > 1 else "") + inert(nearest["name"], 60)
        subject = f"{further}{reading.count(len(puzzling))} ({example}) {verbs}"
    allowed = "none" if rank == 1 else f"at most {rank - 1:,}"
    total = reading.result["n_resamples"]
    return (
        f"{subject} still not significant. FewRS is stricter: {allowed} of the {total:,} resamples "
        f"may go as far as the data, so p must be at most {number(rank / (total + 1), 3)}. This "
        "margin allows for the luck of few resamples, and shrinks in a test planned with more "
        "(--resamples). What lies this near the threshold can change with the seed."
    )
