"""The kinds of picture that a statistic can name in its `picture`."""

from fewrs_ray.report.pictures.curve import degree_curve
from fewrs_ray.report.pictures.drawing import Drawing
from fewrs_ray.report.pictures.heat_map import heat_map
from fewrs_ray.report.pictures.profile import pattern_profile
from fewrs_ray.report.reading import Reading

KINDS = {"pattern profile": pattern_profile, "degree curve": degree_curve, "heat map": heat_map}


def pictures_of(reading: Reading) -> list[Drawing]:
    drawings = []
    for statistic in reading.statistic.joined_statistics if reading.statistic else ():
        rows = [r for r in reading.analyses if r.get("statistic", statistic.name) == statistic.name]
        if rows and statistic.picture in KINDS:
            words = statistic.worded(reading.provenance["descriptions"])
            drawings.append(KINDS[statistic.picture](rows, words))
    return drawings
