"""The public interface as a user can see it, and what a later one has broken of it."""

import inspect
import re
import subprocess
import sys
from functools import cached_property
from pathlib import Path

import fewrs_ray as fr
from fewrs_ray.core import protocols

_CONSTANTS = ("name", "kind", "searched")
_REQUIRED = "required"
_BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
_LISTED_FLAGS = re.compile(r"^[ │*]{1,6}((?:--?\w[\w-]*(?:, | / )?)+)", re.MULTILINE)


def python_names():
    public = {name: getattr(fr, name) for name in fr.__all__} | {
        f"core.protocols.{name}": member
        for name, member in vars(protocols).items()
        if name in ("Tick", "State") or (_is_ours(member) and not name.startswith("_"))
    }
    found = {}
    for name, member in public.items():
        found[name] = _described(member)
        if inspect.isclass(member) and _is_ours(member):
            found |= {f"{name}.{part}": about for part, about in _members(member)}
            found[name]["abstract"] = sorted(getattr(member, "__abstractmethods__", ()))
            found[name]["bases"] = [
                base.__name__
                for base in member.__mro__[1:-1]
                if base.__module__ == "builtins" or any(base is one for one in public.values())
            ]
    return found


def _is_ours(member):
    return str(getattr(member, "__module__", "")).startswith("fewrs_ray")


def _members(owner):
    for name in dir(owner):
        member = getattr(owner, name, None)
        if name in _CONSTANTS:
            yield name, {"value": member}
        elif _is_ours(member) and (not name.startswith("_") or name in ("__enter__", "__exit__")):
            yield name, _described(member)
        elif isinstance(member, property | cached_property) and not name.startswith("_"):
            yield name, {}


def _described(member):
    is_error = inspect.isclass(member) and issubclass(member, Exception)
    if is_error or not (callable(member) and _is_ours(member)):
        return {}
    return {
        "parameters": {
            each.name if "VAR" not in each.kind.name else each.kind.name: [
                position if each.kind.name in _BY_POSITION else None,
                _default(each),
            ]
            for position, each in enumerate(inspect.signature(member).parameters.values())
        }
    }


def _default(parameter):
    if parameter.default is parameter.empty:
        return None if "VAR" in parameter.kind.name else _REQUIRED
    return getattr(parameter.default, "__name__", None) or repr(parameter.default)


def broken_names(then, now):
    for name, was in then.items():
        if name not in now:
            yield f"{name} is gone"
            continue
        today = now[name]
        if "value" in was and was["value"] != today.get("value"):
            yield f"{name} is no longer {was['value']!r}"
        for base in set(was.get("bases", ())) - set(today.get("bases", ())):
            yield f"{name} is no longer a {base}"
        for method in set(today.get("abstract", ())) - set(was.get("abstract", ())):
            yield f"{name} now demands {method}"
        if "parameters" in was:
            for fault in _broken_parameters(was["parameters"], today.get("parameters", {})):
                yield f"{name}: {fault}"


def _broken_parameters(then, now):
    for name, (position, default) in then.items():
        if name not in now:
            yield f"{name} is gone"
        elif position not in (None, now[name][0]):
            yield f"{name} has moved"
        elif default not in (_REQUIRED, now[name][1]):
            yield f"{name} no longer defaults to {default}"
    for name in now.keys() - then.keys():
        if now[name][1] == _REQUIRED:
            yield f"{name} is new and required"


def commands():
    listed = re.findall(r"^  (\w[\w-]*)  ", _help("fewrs").partition("Commands:")[2], re.MULTILINE)
    return ["fewrs", "fewrs-server", *(f"fewrs {name}" for name in listed)]


def flags(command):
    return sorted(re.findall(r"-[\w-]+", " ".join(_LISTED_FLAGS.findall(_help(command)))))


def _help(command):
    program, *words = command.split()
    line = [Path(sys.executable).with_name(program), *words, "--help"]
    return subprocess.run(line, capture_output=True, text=True, check=True).stdout


def routes(document):
    """For each route of an OpenAPI document: its parameters, fields, choices and answers."""
    return {
        f"{verb.upper()} {path}": sorted(set(_parts(operation, document["components"]["schemas"])))
        for path, operations in document["paths"].items()
        for verb, operation in operations.items()
    }


def _parts(operation, schemas):
    for parameter in operation.get("parameters", ()):
        yield from _fields(parameter["schema"], f"{parameter['in']} {parameter['name']}", schemas)
    for place, message in {
        "body": operation.get("requestBody", {}),
        **operation["responses"],
    }.items():
        yield place
        for media_type, content in message.get("content", {}).items():
            yield f"{place} {media_type}"
            yield from _fields(content.get("schema", {}), place, schemas)


def _fields(schema, place, schemas):
    if "$ref" in schema:
        schema = schemas[schema["$ref"].rpartition("/")[2]]
    properties = schema.get("properties", {})
    if component := properties.get("name", {}).get("const"):
        place += f"({component})"
    yield place
    yield from (f"{place}={choice}" for choice in schema.get("enum", ()))
    for name, inner in properties.items():
        yield from _fields(inner, f"{place}.{name}", schemas)
    for inner in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())):
        yield from _fields(inner, place, schemas)
    if "items" in schema:
        yield from _fields(schema["items"], place, schemas)


def keys(content, place=""):
    """The nested keys of an answer whose values depend on the machine."""
    if not isinstance(content, dict):
        return []
    return [
        found
        for key, value in content.items()
        for found in (place + key, *keys(value, f"{place}{key}."))
    ]
