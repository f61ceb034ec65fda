"""The command, or the Python call, that repeats a run."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any, TypedDict

from fewrs_ray import catalogue
from fewrs_ray.core.declarations import Option, options_of
from fewrs_ray.core.spelling import flag_of
from fewrs_ray.custom import CUSTOM
from fewrs_ray.engines.choice import Placement
from fewrs_ray.options import Options
from fewrs_ray.report.formats import inert
from fewrs_ray.report.reading import Reading
from fewrs_ray.several import members_of


class Source(TypedDict):
    """How data was read. A second file holds the labels."""

    files: list[str]
    options: dict[str, Any]


def repeating_command(reading: Reading, source: Source | None = None) -> str:
    """The command as it was typed, or one made from `source`, or else the same run in Python."""
    if typed := reading.provenance.get("command"):
        return inert(typed)
    return (source and _in_a_shell(reading, source)) or _in_python(reading, source)


def _in_a_shell(reading: Reading, source: Source) -> str | None:
    """None for what flags cannot say."""
    spec, kind, statistic = reading.spec, reading.provenance["kind"], reading.statistic
    null = catalogue.find("null", spec["null"]["name"])
    if not null or not statistic:
        return None
    members = statistic.joined_statistics
    lacks_colours = reading.result["data"].get("colours") == 1
    if len(set(map(type, members))) < len(members) or any(
        m.wants and lacks_colours for m in members
    ):
        return None
    file, *labels = (f"./{name}" if name.startswith("-") else name for name in source["files"])
    words = [file, *_flags({"labels": labels} | source["options"], catalogue.reader(kind))]
    words += [] if statistic.command else ["--statistic", statistic.name]
    words += ["--null", null.name]
    parts = [(null, _changed(null, spec["null"]))]
    parts += ((type(member), _changed(type(member), member.to_dict())) for member in members)
    # One flag sets an option for all that take it, and a plug-in's may be named as one of ours.
    takers = [null, *map(type, members), Options, Placement, catalogue.reader(kind)]
    if any(sum(name in options_of(one) for one in takers) > 1 for _, own in parts for name in own):
        return None
    for owner, changed in (*parts, (Options, _test_options(reading))):
        if any(isinstance(value, dict) for value in changed.values()):
            return None
        words += _flags(changed, owner)
    command = f"fewrs {statistic.command or catalogue.KINDS[kind].command} {shlex.join(words)}"
    return command if command == inert(command) else None


def _flags(given: Mapping[str, Any], owner: Any) -> Iterator[str]:
    for name, value in given.items():
        flag, option = flag_of(name), options_of(owner).get(name, Option())
        if isinstance(value, bool):
            if value or option.default is not False:
                yield flag if value else f"--no-{flag[2:]}"
        elif isinstance(value, list) and option.types[0] is float:
            yield from (flag, ",".join(map(str, value)))
        else:
            for item in value if isinstance(value, list) else [value]:
                yield from (flag, str(item))


def _in_python(reading: Reading, source: Source | None) -> str:
    kind, spec = reading.provenance["kind"], reading.spec
    data = f"# data: what fr.read_{kind} gave" if kind else "# data: the same data"
    if source:
        how = [*map(repr, source["files"]), *_keywords(source["options"])]
        data = f"data = fr.read_{kind}({', '.join(how)})"
    each = [_component("statistic", member, spec) for member in members_of(spec["statistic"])]
    statistic = each[0] if len(each) == 1 else f"[{', '.join(each)}]"
    arguments = ["data", f"null={_component('null', spec['null'], spec)}", f"statistic={statistic}"]
    arguments += _keywords(_test_options(reading))
    call = ["result = fr.run(", *(f"    {argument}," for argument in arguments), ")"]
    return "\n".join(map(inert, ["import fewrs_ray as fr", "", data, *call]))


def _test_options(reading: Reading) -> dict[str, Any]:
    """Those that differ from their default, or of which a statistic has one of its own."""
    members = reading.statistic.joined_statistics if reading.statistic else ()
    own = {name: reading.spec[name] for member in members for name in member.defaults}
    return {k: v for k, v in (_changed(Options, reading.spec) | own).items() if v is not None}


def _component(role: str, description: Mapping[str, Any], spec: Mapping[str, Any]) -> str:
    if description["name"] == CUSTOM:
        name = description.get("function") or description["step"]
        name = name if name.isidentifier() else f"your_{role}"
        return f"fr.MarkovChain({name}, steps={spec['sweeps']})" if "step" in description else name
    if component := catalogue.built_in(role).get(description["name"]):
        return f"fr.{component.__name__}({', '.join(_keywords(_changed(component, description)))})"
    return repr(description)


def _changed(owner: Any, given: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given a value other than their default."""
    declared = options_of(owner).items()
    return {name: given[name] for name, o in declared if given.get(name, o.default) != o.default}


def _keywords(options: Mapping[str, Any]) -> list[str]:
    return [f"{name}={value!r}" for name, value in options.items()]
