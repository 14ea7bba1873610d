"""Physical identities over seeded families of wide designs.

FASTBOIL_TEST_FAMILIES="200 208 600" makes the slow test run the seeds from 200 up to 208, with 600 designs in
each family. `-s` shows what became of their round trips.
"""

import os
from collections import Counter

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from flag_rules import check_dataset, warned_count
from wide_ratings import FAILED, FLUIDS, PAIRS, Family

import fastboil as fb
from fastboil import RatingFlag
from fastboil.engine.running import routine
from fastboil.fluids import get_fluid

FIRST_SEED, END_SEED, DESIGNS = map(int, os.environ.get("FASTBOIL_TEST_FAMILIES", "2 6 300").split())


def check_energy(family, ds):
    """Independent implementation: CoolProp's enthalpies of the water, and of a pure refrigerant."""
    if family.words:
        T_in, T_out = ds.T_secondary.values, ds.T_secondary_out.values
        cp = PropsSI("C", "T", (T_in + T_out) / 2, "Q", 0, "Water")
        given = ds.m_secondary.values * cp * (T_in - T_out) * family.sign
        np.testing.assert_allclose(given, ds.duty, rtol=0.01, atol=1e-9)
    table = get_fluid(family.fluid)
    if not table.composition:

        def enthalpy(p, x):
            liquid, vapour = (PropsSI("H", "P", p.values, "Q", end, table.coolprop_name) for end in (0, 1))
            return liquid + x.values * (vapour - liquid), vapour - liquid

        (start, latent), (end, _) = enthalpy(ds.p_in, ds.x_in), enthalpy(ds.p_out, ds.x_out)
        assert (abs(family.sign * (end - start) - ds.duty / ds.m_refrigerant) < 3e-4 * latent).all()


def check_second_law(family, ds):
    """Neither stream leaves beyond the temperatures that it meets, but for what its own expansion does."""
    if family.surroundings == "flux":
        return
    source = next(ds[name] for name in ("T_secondary", "T_wall", "T_outside") if name in ds.coords)
    slack = 0.02 + 0.002 * abs(source - ds["T"].isel(station=0))
    assert (family.sign * (ds.T_out - source) < slack + abs(ds.dT_sat)).all()
    if family.words:
        furthest = (family.sign * ds["T"]).min("station")
        assert (family.sign * ds.T_secondary_out > np.minimum(furthest, family.sign * source) - slack).all()
    assert ((ds.duty >= 0) | (ds["flags"] & RatingFlag.TEMPERATURE_CROSS > 0)).all()


def check_family(family):
    ds = family.rated
    assert check_dataset(ds) > 20
    assert warned_count(ds) == ds.dp.isnull().sum()
    assert not (ds["flags"] & (RatingFlag.UNREACHABLE | RatingFlag.INVALID_INPUT)).any()
    ordinary = ds.isel(design=family.ordinary)
    assert ordinary.sizes["design"] > 0
    check_energy(family, ordinary)
    check_second_law(family, ordinary)


def round_trips(family):
    """The count of each outcome, and the numbers of the designs that failed any of their trips."""
    outcomes, failed = Counter(), set()
    for pair in PAIRS:
        if trip := family.round_trip(pair):
            asked, found, words = trip
            assert check_dataset(found) > 20
            assert warned_count(found) == found.dp.isnull().sum()
            outcomes.update(words.tolist())
            failed.update(np.flatnonzero(asked)[np.isin(words, FAILED)].tolist())
    return outcomes, failed


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(seed, id=name, marks=pytest.mark.slow if seed > 11 else ())
        for seed, name in enumerate(FLUIDS)
    ],
)
def test_every_fluid_keeps_the_rules_and_the_laws(seed):
    check_family(Family(seed, count=16, steps=15))


@pytest.mark.parametrize("fluid", sorted({*fb.fluid_names(shipped_only=True)} - {*FLUIDS}))
def test_the_other_fluids_are_refused_for_a_property(fluid):
    job = {"T_sat": 320, "tube": fb.Plain(8e-3), "G": 300, "x_in": 0.2, "length": 1, "q": 1e4}
    with pytest.raises(fb.InputError, match=r"has no (liquid|vapour|surface)"):
        fb.rate("boiling.shah_2022", fluid=fluid, **job)


@pytest.mark.parametrize("seed", [7, pytest.param(21, marks=pytest.mark.slow)])
def test_any_pair_gives_back_the_design(seed):
    outcomes, failed = round_trips(Family(seed, count=8, steps=20))
    assert outcomes["same"] >= 15
    assert not failed


@pytest.mark.slow
def test_at_most_one_in_a_thousand_designs_fails_a_round_trip(monkeypatch):
    monkeypatch.setattr(routine, "COMPILE_FROM", 2)
    outcomes, designs, failures = Counter(), 0, 0
    for seed in range(FIRST_SEED, END_SEED):
        check_family(family := Family(seed, count=DESIGNS))
        of_family, failed = round_trips(family)
        outcomes += of_family
        designs += family.ordinary.sum()
        failures += len(failed)
        print(f"{family}: of {family.ordinary.sum()} designs, these failed: {sorted(failed)}")
    print(f"{failures} of {designs} designs failed.", dict(outcomes))
    assert failures <= 1e-3 * designs
    assert outcomes["faster flow"] <= 0.01 * outcomes["same"]  # true, but neither the slowest nor flagged


def test_heat_that_flows_backwards_within_one_long_step_is_flagged():
    """The second law: this condenser's outlet is 10 K colder than the water that enters beside it."""
    family = Family(204, count=600)
    ds = family.rate({name: values[182:183] for name, values in family.numbers.items()})
    assert ds.T_out < ds.T_secondary - 10
    assert ds["flags"] & RatingFlag.TEMPERATURE_CROSS
