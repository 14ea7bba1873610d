"""What the tests of the remedies of `optimize`, `sensitivity`, `prepare`, `best` and `sample` share."""

import re
import warnings

import numpy as np
import pytest
import xarray as xr

import fastboil as fb

BOILING, CONDENSING, CHOI = "boiling.cavallini_1999", "condensation.cavallini_2009", "friction.choi_1999"
THOME, LIN = "boiling.thome_kattan_favrat_1997", "boiling.kedzierski_lin_2023"
TUBE = fb.Microfin(D=8.92e-3, fin_height=0.2e-3, n_fins=60, helix_angle=18, apex_angle=50)
POINT = {"fluid": "R134a", "tube": TUBE, "T_sat": 278.15, "G": 300, "x": 0.5, "q": 1e4}
RATING = {"x": None, "x_in": 0.3, "length": 1, "steps": 2}
FLUXES = [200, 250, 300]
KINDS = pytest.mark.parametrize("kind", [{}, RATING], ids=["point", "rating"])


def call(function, defaults, **changes):
    """An argument that is None is left out."""
    return function(**{name: value for name, value in (defaults | changes).items() if value is not None})


def told(job, **arguments):
    """The result, and every warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = job(**arguments)
    return result, " ".join(str(each.message) for each in caught)


def require_values(result):
    if callable(result):
        assert np.isfinite(result(*({"G": 300.0, "x": 0.5}[name] for name in result.inputs)))
    elif isinstance(result, xr.Dataset):
        assert np.all(result.get("feasible", 1))
        assert np.isfinite(result[next(name for name in ("h", "duty", "dpdz") if name in result)]).all()
    else:
        assert all(np.isfinite(column).all() for column in result.values())


def offered(job, after, **arguments):
    """The names that a refusal lists."""
    with pytest.raises(fb.InputError, match=after) as refusal:
        job(**arguments)
    return str(refusal.value).split(after)[1].strip(" .").split(", ")


def refusals(rows):
    """Each row has the arguments that are refused, the remedy offered, and the changes that follow it."""
    return pytest.mark.parametrize(("wrong", "remedy", "changes"), rows, ids=[row[1] for row in rows])


def follow(job, wrong, remedy, changes):
    with pytest.raises(fb.InputError, match=re.escape(remedy)):
        job(**wrong)
    require_values(job(**wrong | changes))
