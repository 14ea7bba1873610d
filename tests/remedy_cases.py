"""Provoke a message, and then do what it says. The expected result is that the job then runs without it."""

import io
import re
import shlex
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

import fastboil as fb
from fastboil.cli import main

LIU, KANDLIKAR = "boiling.liu_winterton_1991", "boiling.kandlikar_1990"
POINT = {"fluid": "R134a", "tube": fb.Plain(8e-3), "T_sat": 280, "G": 300, "x": 0.5, "q": 1e4}
FINS = {"D": 8.92e-3, "fin_height": 0.2e-3, "n_fins": 60, "helix_angle": 18, "apex_angle": 50}
SPEC = {
    "methods": f'"{LIU}"',
    "fluid": '"R134a"',
    "tube": '{kind = "Plain", D = 0.008}',
    "T_sat": 280,
    "G": 300,
    "x": 0.5,
    "q": 1e4,
}


def changed(usual, changes):
    """None removes an entry."""
    return {name: value for name, value in (usual | changes).items() if value is not None}


def evaluate(method=LIU, **changes):
    return fb.evaluate(method, **changed(POINT, changes))


def sweep(methods=LIU, **changes):
    return fb.sweep(methods, **changed(POINT, changes))


def rate(methods=LIU, **changes):
    return fb.rate(methods, **changed(POINT | {"x": None, "x_in": 0.2, "length": 1}, changes))


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def spec(below="", **changes):
    """The name of a spec whose values are given as TOML, with the text `below` at its end."""
    lines = [f"{key} = {value}" for key, value in changed(SPEC, changes).items()]
    return write("job.toml", "\n".join([*lines, below]))


def command(line):
    """What a command prints. Its error is raised, and its warnings are given, as Python's would be."""
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as told:
        status = main(shlex.split(line))
    if status:
        raise fb.InputError(told.getvalue())
    if told.getvalue():
        warnings.warn(told.getvalue(), fb.FastboilWarning, stacklevel=1)
    return output.getvalue()


def messages_of(job, may_fail=True):
    """The text of a job's warnings and of its error."""
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        errors = []
        try:
            job()
        except (fb.InputError, OSError) as error:
            if not may_fail:
                raise
            errors.append(str(error))
    return "\n".join([*(str(each.message) for each in given), *errors])


class Remedy:
    """`wrong` gives a message with the words `says`. Each of `followed` is one of the ways that it offers."""

    def __init__(self, says: str, wrong: Callable, *followed: Callable):
        assert followed
        self.says, self.wrong, self.followed = says, wrong, followed

    def check(self):
        message = messages_of(self.wrong)
        assert self.says in message, message
        for job in self.followed:
            assert self.says not in messages_of(job, may_fail=False)


class Offer:
    """`job(wrong)` gives a message that lists words after `lead`. The job must take each of them."""

    def __init__(self, wrong: object, job: Callable, lead: str = "Did you mean "):
        self.wrong, self.job, self.lead, self.says = wrong, job, lead, f"{wrong} {lead}"

    def check(self):
        message = messages_of(lambda: self.job(self.wrong))
        assert self.lead in message, message
        listed = re.split(r"\?|;|\.(?:\s|$)", message.partition(self.lead)[2])[0]
        words = [word.strip("'\"") for word in re.split(", | or ", listed) if word.strip(".")]
        assert words
        assert self.wrong not in words
        for word in words:
            messages_of(lambda word=word: self.job(word), may_fail=False)


def following(cases):
    """Parametrise a test by a table of remedies and offers."""
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.says[:60])
