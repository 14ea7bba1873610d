"""Comparing tubes that are given in a designer's terms."""

import warnings

import pytest

import fastboil as fb


def test_the_plain_twin_of_a_tube_bought_by_its_outer_diameter_has_the_same_wall():
    fins = fb.Microfin(
        D_outer=[7e-3, 9.52e-3],
        wall_thickness=3e-4,
        fin_height=2e-4,
        n_fins=50,
        helix_angle=18,
        apex_angle=40,
    )
    job = {"fluid": "R410A", "T_dew": 280, "m_refrigerant": 0.01, "T_liquid": 310, "x_out": 0.8, "steps": 4}
    job |= {"T_outside": 295, "conductance_outside": 40, "wall": "stainless steel"}
    with warnings.catch_warnings(action="ignore"):
        ds = fb.enhancement("boiling.cavallini_1999", tube=fins, **job).squeeze()
    plain = fb.rate("boiling.liu_winterton_1991", tube=fb.Plain(D_outer=9.52e-3, wall_thickness=3e-4), **job)
    assert float(ds.length_plain.sel(D_outer=9.52e-3)) == pytest.approx(plain.length.item())
