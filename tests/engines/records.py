"""Reads what tasks recorded of themselves."""

from fewrs_ray.core.seeds import Role
from fewrs_ray.store.folder import read_run


def records_in(folder):
    return list(read_run(folder).records[Role.RESAMPLE].values())


def start_times(folder):
    if not (folder / "resamples.arrows").exists():
        return {}
    return {record.number: record.started for record in records_in(folder)}


def most_declared_at_once(records):
    """The largest total that was declared by resamples running at one moment."""
    return max(
        sum(other.declared_bytes for other in records if other.started <= one.started < other.ended)
        for one in records
    )
