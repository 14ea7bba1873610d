"""Provoke a message, and then do what it says."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pytest

from fastboil.errors import FastboilWarning, InputError

WORKS = object()
"""For `gives`, where the remedy changes the job, so that any number without a message will do."""


@dataclass(frozen=True)
class Remedy:
    """`job(**mistake)` refuses or warns with `says`. With each of `cures` added, it gives the result.

    A cure may be a function of the match of `says`, to use the message's own words. The result is `gives`,
    or else what the job gives with its defaults, which hold no mistake.
    """

    job: Callable[..., Any]
    mistake: dict[str, Any]
    says: str
    cures: list[Any]
    gives: Any = None

    def __str__(self):
        return f"{self.job.__name__}-{re.sub(r'[^A-Za-z]+', '_', self.says)[:50]}"

    def follow(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("error", FastboilWarning)
            with pytest.raises((InputError, FastboilWarning), match=f"(?s){self.says}") as caught:
                self.job(**self.mistake)
            found = re.search(f"(?s){self.says}", str(caught.value))
            expected = self.job() if self.gives is None else self.gives
            assert self.cures
            for cure in self.cures:
                result = self.job(**self.mistake | (cure(found) if callable(cure) else cure))
                if isinstance(expected, str):
                    assert result == expected
                elif expected is WORKS:
                    assert np.isfinite(result)
                else:
                    assert result == pytest.approx(expected, rel=1e-4)
