"""Messages name options as flags. This respells them for a user who has no command line."""

import pkgutil
import re
from collections.abc import Callable, Container
from typing import NamedTuple

from fewrs_ray.core.declarations import Option

Spelling = Callable[[str], str]
"""Rewrites a message for one front end. The command line's is `str`."""

_KEYWORDS = {"resamples": "n_resamples"}
_ONLY_ON_A_COMMAND_LINE = ("server", "max_resamples", "max_job_hours", "data_folder")
_NAMING_COLUMNS = ("_column", "keep")

_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_NUMBER = r"\d+(?:\.\d+)?(?:e[+-]\d+)?"
_UNLISTED_CHOICES = {"separator": ("comma", "space"), "n_resamples": ("auto",)}
_REST_OF_A_FILE_NAME = r"[\w-]|[\w ()-]*[./][^\W\d]"
_MENTION = re.compile(
    rf"{_QUOTED}"
    r"|(?P<command>`fewrs subgroups`)"
    r"|(?P<twice>min_count|min_support|budget) \(--[a-z-]+\)"
    rf"|(?<![^\s(])(?P<keyword>[a-z]+_[a-z_]+)(?!{_REST_OF_A_FILE_NAME})"
    rf"|(?<![^\s(])--(?P<flag>[a-z][a-z-]*)(?!{_REST_OF_A_FILE_NAME})"
    rf"(?: (?P<value>{_QUOTED}|{_NUMBER}(?![\w-]))| (?P<word>[a-z][a-z_-]*)(?![\w-]| \(--))?"
)


class Mention(NamedTuple):
    """An option that a message names, by its keyword, and the value that it suggests, if any."""

    name: str
    value: str | bool | None = None


TABLES = Mention("kind", "table")
"""The advice to read a file as a table."""
_NO_KEYWORD = {TABLES: "read_table", Mention("json"): "to_dict()"}


def respell(message: str, spell: Callable[[Mention], str], keywords: Container[str] = ()) -> str:
    """Every flag, and these bare `keywords`. Quoted text and file names stay as they are."""

    def replace(found: re.Match[str]) -> str:
        if found["twice"] or found["keyword"] in keywords:
            return spell(Mention(found["twice"] or found["keyword"]))
        if found["command"]:
            return spell(TABLES)
        if not found["flag"]:
            return found[0]
        mention = _mention(found["flag"], found["value"], found["word"])
        following = f" {found['word']}" if found["word"] and mention.value != found["word"] else ""
        return found[0] if mention.name in _ONLY_ON_A_COMMAND_LINE else spell(mention) + following

    return _MENTION.sub(replace, message)


def for_python(message: str) -> str:
    """`--no-header` becomes `header=False`, and `--layout long` becomes `layout='long'`."""
    return respell(message, _as_keyword)


def flag_of(name: str) -> str:
    flags = {keyword: flag for flag, keyword in _KEYWORDS.items()}
    return "--" + flags.get(name, name).replace("_", "-")


def _mention(flag: str, value: str | None, word: str | None) -> Mention:
    name = flag.removeprefix("no-").replace("-", "_")
    name = _KEYWORDS.get(name, name)
    # By name, since the layers that declare options lie above, and most runs never get here.
    option = pkgutil.resolve_name("fewrs_ray.spec:declared_options")().get(name, Option())
    if option.is_switch:
        return Mention(name, not flag.startswith("no-"))
    return Mention(
        name, word if word in (*option.choices, *_UNLISTED_CHOICES.get(name, ())) else value
    )


def _as_keyword(mention: Mention) -> str:
    if mention in _NO_KEYWORD:
        return _NO_KEYWORD[mention]
    name, value = mention
    if isinstance(value, str) and not re.fullmatch(_QUOTED, value):
        is_number = re.fullmatch(_NUMBER, value) and not name.endswith(_NAMING_COLUMNS)
        value = value if is_number else repr(value)
    return f"{name}={'' if value is None else value}"
