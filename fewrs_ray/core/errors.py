"""The errors that a user can act on, and the phrases that they share."""

import difflib
import math
import re
from collections.abc import Iterable
from numbers import Integral, Real

from fewrs_ray.core.spelling import for_python


class FewrsError(Exception):
    """A run could not be completed. The message says why and what to do.

    Examples
    --------
    >>> issubclass(fr.InputError, fr.FewrsError)
    True
    """

    def __str__(self) -> str:
        return for_python(with_flags(self))


class InputError(FewrsError, ValueError):
    """The data, an option or a user's function is at fault.

    Examples
    --------
    >>> fr.plan(0.05, n_resamples=20)
    Traceback (most recent call last):
    fewrs_ray.core.errors.InputError: 20 resamples are too few: ... needs at least 59...
    """


class Cancelled(FewrsError):
    """The run was stopped on request."""


def with_flags(error: FewrsError) -> str:
    """The message as it was written. Only Python's own callers see keywords in place of flags."""
    return Exception.__str__(error)


def add_advice(error: FewrsError, advice: str) -> None:
    error.args = (f"{with_flags(error)} {advice}".rstrip(),)


def quoted(text: object, limit: int = 60) -> str:
    """A user's text, shortened and with control characters escaped."""
    text = str(text)
    return repr(text if len(text) <= limit else text[:limit] + "...")


def listed(values: Iterable[object], limit: int = 12) -> str:
    names = list(values)
    more = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return ", ".join(quoted(name) for name in names[:limit]) + more


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    return f"{100 * share:.{3 if share < 0.999 else 8}g}%"


def in_bytes(size: float) -> str:
    for unit, scale in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:,.1f} {unit}"
    return f"{size:.0f} bytes"


def unknown(what: str, name: object, known: Iterable[str], place: str = "") -> InputError:
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name)[:200].lower(), by_lower_case, n=1)
    guess = f" Did you mean {quoted(by_lower_case[nearest[0]])}?" if nearest else ""
    opening = f"{place}: unknown" if place else "Unknown"
    return InputError(f"{opening} {what} {quoted(name)}.{guess} Choose from {listed(choices)}.")


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    if value not in (known := list(choices)):
        raise unknown(what, value, known)


def require_whole(option: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        whole = int(value)
        if whole >= least and (most is None or whole <= most):
            return whole
    span = f"of at least {least:,}" if most is None else f"from {least:,} to {most:,}"
    raise InputError(f"{option} must be a whole number {span}, not {quoted(value)}.")


def require_number(option: str, value: object, above: float, below: float) -> float:
    """Both ends are excluded."""
    if isinstance(value, Real) and not isinstance(value, bool) and above < value < below:  # type: ignore[operator]
        return float(value)
    raise InputError(
        f"{option} must be a number above {above:g} and below {below:g}, not {quoted(value)}."
    )


def require_flag(option: str, value: object) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{option} must be true or false, not {quoted(value)}.")


def require_token(token: str | None) -> None:
    if token and not re.fullmatch(r"[!-~]+", token):
        raise InputError("The token must be ASCII letters, digits or signs, with no space.")


def require_size(option: str, value: object) -> int:
    """Bytes, from a number or from text such as `4GB` or `512 MiB`."""
    found = re.fullmatch(r"(\d{1,18}(?:\.\d*)?) ?(?:([kmgt])(i?))?b?", str(value).lower())
    if not found or not float(found[1]):
        raise InputError(f"{option} must be a size such as 500MB or 4GB, not {quoted(value)}.")
    power = " kmgt".index(found[2] or " ")
    return math.ceil(float(found[1]) * math.pow(1024 if found[3] else 1000, power))
