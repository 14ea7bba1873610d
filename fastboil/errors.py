"""What fastboil raises and warns with."""

import difflib
import inspect
import os
import sys
import warnings
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

_PACKAGE = os.path.dirname(__file__) + os.sep
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_records: ContextVar[tuple[dict[str, None], ...]] = ContextVar("records", default=())


class InputError(ValueError):
    """An input is wrong at every point, so that no work was done."""


class NotApplicable(InputError):
    """A method cannot run on this fluid, tube or set of inputs, though others may."""


class UnknownKeyword(InputError, TypeError):
    """A function has no such argument. It is a TypeError too, as Python's own refusal is."""


class FastboilWarning(UserWarning):
    """Base of every warning that fastboil gives."""


class RangeWarning(FastboilWarning):
    """Points lie outside a method's published range, or are only estimates. Their values are kept."""


class InputWarning(FastboilWarning):
    """Some points are impossible or have no finite result. They are NaN; the rest are right."""


class UnconfirmedWarning(FastboilWarning):
    """A method's constants have not been confirmed against a source."""


class NoEffectWarning(FastboilWarning):
    """A varied input cannot affect a chosen method, so a flat line is not a finding."""


def warn(message: str, category: type[Warning] = FastboilWarning) -> None:
    """Warn at the first caller outside fastboil."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    for record in _records.get():
        record[message] = None
    warnings.warn(message, category, stacklevel=level)


def records_warnings(job: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Keep a job's warnings with its dataset, one to a line, as the attribute `warnings`."""

    @wraps(job)
    def recording(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        record: dict[str, None] = {}
        token = _records.set((*_records.get(), record))
        try:
            dataset: Any = job(*args, **kwargs)
        finally:
            _records.reset(token)
        if record:
            dataset.attrs["warnings"] = "\n".join(" ".join(message.split()) for message in record)
        return dataset

    return recording


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence offering the nearest choices, with a leading space; empty if none is near.

    A word that is itself a choice was refused for another reason than its spelling, so nothing is offered.
    """
    choices = list(choices)
    if isinstance(word, str) and word in choices:
        return ""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(str(word)[:200].casefold(), by_folded, n=3, cutoff=0.6)
    return f" Did you mean {' or '.join(repr(by_folded[name]) for name in near)}?" if near else ""


def suggests_keywords(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Refuse a wrong keyword with the nearest right one.

    A function that takes any keyword checks its own, and is helped only where a required one is misspelt.
    """

    @wraps(function)
    def checked(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        try:
            return function(*args, **kwargs)
        except TypeError as error:
            if not str(error).startswith(f"{function.__qualname__}()"):
                raise  # it came from inside the function
            parameters = inspect.signature(function).parameters
            takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
            known = [name for name in parameters if name != "self" and name not in kwargs]
            missing = [name for name in known if repr(name) in str(error)]
            unknown = [name for name in kwargs if name not in parameters]
            for name in unknown:
                hint = suggest(name, missing if takes_any else known)
                if hint or not takes_any:
                    owner = function.__qualname__.removesuffix(".__init__")
                    hint = hint or f" It takes {', '.join(n for n in parameters if n != 'self')}."
                    raise UnknownKeyword(f"{owner} has no argument {name!r}.{hint}") from None
            raise

    return checked
