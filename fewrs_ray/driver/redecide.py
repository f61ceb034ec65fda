"""Decides a stored run again, with other options and no new resample."""

from collections.abc import Mapping
from typing import Any

from fewrs_ray.core.errors import InputError
from fewrs_ray.core.seeds import Role
from fewrs_ray.driver.conclude import conclude
from fewrs_ray.spec import Options
from fewrs_ray.store.ledger import Ledger

_PLAN = {"alpha", "method", "n_resamples", "power_factor"}


def redecide(ledger: Ledger, changes: Mapping[str, Any]) -> dict[str, Any]:
    header = ledger.header
    assert header is not None
    stored = {name: header.spec[name] for name in header.spec.keys() - {"null", "statistic"}}
    for name in ("seed", "sweeps", "start", *(["alternative"] if header.searched else [])):
        if changes.get(name, stored[name]) != stored[name]:
            raise InputError(
                f"The stored resamples depend on {name}, so it cannot be changed. Run a new test."
            )
    asked = stored | dict(changes)
    if _PLAN & changes.keys():
        asked |= {name: changes.get(name) for name in ("n_resamples", "power_factor")}
        if asked["n_resamples"] is None and asked["power_factor"] is None:
            asked["n_resamples"] = _all_stored(ledger, asked)
    options = Options.from_dict(asked)
    if header.searched:
        options.check_for_search()
    result = conclude(ledger, options)
    if options.to_dict() != stored:
        result["provenance"]["command"] = None
        result["warnings"].append(
            "This run was decided again with other options. "
            "The guarantee holds only if they were chosen before any verdict was seen."
        )
    return result


def _all_stored(ledger: Ledger, asked: Mapping[str, Any]) -> int | None:
    """None where they are too few, so that the refusal says how to draw more."""
    stored = ledger.n_leading(Role.RESAMPLE)
    try:
        Options(alpha=asked["alpha"], method=asked["method"], n_resamples=stored)
    except InputError:
        return None
    return stored
