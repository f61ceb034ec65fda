"""What one data set can be asked, and how to fill in the form so that each question runs."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from fewrs_ray import catalogue
from fewrs_ray.core.declarations import Need, options_of
from fewrs_ray.core.errors import InputError, with_flags
from fewrs_ray.core.protocols import Dataset, NullModel, Statistic
from fewrs_ray.driver.prepare import prepare_resampler
from fewrs_ray.options import Options
from fewrs_ray.several import members_of
from fewrs_ray.spec import JobSpec
from fewrs_server.forms.fields import summary_of

_ANOTHER_NULL = re.compile(r", or give --null \w+")
"""No remedy once every null has been tried."""


class Choice(NamedTuple):
    """A statistic or a null model, as the page offers it."""

    component: Any
    about: str
    obstacle: str
    """Why the data cannot have it, and the remedy. Empty if it can."""
    advice: dict[str, str]
    """The best values of the form's fields, once a statistic is chosen."""


def choices_for(data: Dataset) -> dict[str, dict[str, Choice]]:
    """By role, and then by name."""

    @cache
    def refusal_of(null: NullModel) -> InputError | None:
        try:
            prepare_resampler(data, null, Options())
        except InputError as error:
            return error.with_traceback(None)
        return None

    statistics, nulls = (catalogue.of_kind(role, data.kind) for role in ("statistic", "null"))
    return {
        "statistic": {name: _question(one, data, refusal_of) for name, one in statistics.items()},
        "null": {
            name: Choice(one, _what_it_keeps(one), _unmet(one.needs, data), {})
            for name, one in nulls.items()
        },
    }


def titles(role: str, description: Mapping[str, Any]) -> str:
    """A job's question or null model in plain words."""
    names = (member["name"] for member in members_of(description))
    return " ".join(getattr(catalogue.find(role, name), "title", "") or name for name in names)


def _question(
    component: type[Statistic], data: Dataset, refusal_of: Callable[[NullModel], InputError | None]
) -> Choice:
    about = summary_of(component).rpartition(": ")[2]  # What precedes repeats the title.
    about, obstacle = (
        about[:1].upper() + about[1:],
        _unmet((*component.wants, *component.needs), data),
    )
    if obstacle or not component.recommended_null or _asks_for_options(component):
        return Choice(component, about, obstacle, _advice(component, component.recommended_null))
    statistic, refusals = component(), []
    for described in _nulls_to_try(component, data.kind):
        try:
            null = JobSpec(catalogue.build("null", described), statistic, Options()).null
            if refusal := refusal_of(null):
                raise refusal
            own = {
                f"statistic.{component.name}.{k}": v
                for k, v in statistic.suggested(data, null).items()
            }
            return Choice(component, about, "", _advice(component, described, own))
        except InputError as error:
            refusals.append(with_flags(error))
    return Choice(component, about, _ANOTHER_NULL.sub("", refusals[0]), {})


def _nulls_to_try(statistic: type[Statistic], kind: str) -> Iterator[Mapping[str, Any]]:
    """The recommended one, the same without its options, and then the others."""
    yield statistic.recommended_null
    for name in dict.fromkeys(
        [statistic.recommended_null["name"], *catalogue.of_kind("null", kind)]
    ):
        yield {"name": name}


def _advice(
    statistic: type[Statistic], null: Mapping[str, Any], own: Mapping[str, Any] = {}
) -> dict[str, str]:
    """A statistic that recommends no null gets none."""
    if not (name := null.get("name")):
        return {}
    best = {"n_resamples": "auto"} | ({} if statistic.searched else {"normalisation": "pooled"})
    of_null = {f"null.{name}.{key}": value for key, value in null.items() if key != "name"}
    fields = {"null": name, **of_null, **best, **statistic.defaults, **own}
    return {field: "yes" if value is True else str(value) for field, value in fields.items()}


def _unmet(needs: tuple[Need, ...], data: Dataset) -> str:
    return next((f"It needs {one.what}. {one.remedy}" for one in needs if not one.is_met(data)), "")


def _asks_for_options(component: type[Statistic]) -> bool:
    return any(option.required for option in options_of(component).values())


def _what_it_keeps(null: type[NullModel]) -> str:
    kept = catalogue.what_it_keeps(null)
    return f"It keeps {kept}." if kept else summary_of(null)
