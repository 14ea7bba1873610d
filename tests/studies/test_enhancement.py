import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis.extra.numpy import arrays
from hypothesis.strategies import floats, integers

import fastboil as fb

FINNED, CHOI = "boiling.cavallini_1999", "friction.choi_1999"
LIU, MSH = "boiling.liu_winterton_1991", "friction.muller_steinhagen_heck_1986"
STATE = {"fluid": "R134a", "T_sat": 278.15, "G": 300, "q": 1e4}


def fins(D=8.92e-3):
    return fb.Microfin(D, 2e-4, 60, 18, 50)


@pytest.mark.parametrize("tube", [fins([8e-3, 9e-3]), [fins(8e-3), fins(9e-3)], {"a": fins([8e-3, 9e-3])}])
def test_local_ratios_are_wangs_at_each_diameter(tube):
    """Eqs. 16 and 17, from separate evaluations."""
    ds = fb.enhancement(
        [FINNED, CHOI], tube=tube, x=[0.3, 0.6], plain="boiling.gungor_winterton_1987", **STATE
    )
    assert ds.performance_factor.chunks
    for place, D in enumerate((8e-3, 9e-3)):
        h, dpdz = (
            fb.evaluate(own, tube=fins(D), x=0.6, **STATE)
            / fb.evaluate(plain, tube=fb.Plain(D), x=0.6, **STATE)
            for own, plain in ((FINNED, "boiling.gungor_winterton_1987"), (CHOI, MSH))
        )
        point = ds.sel(x=0.6).isel({ds.D.dims[0]: place}).compute()
        found = [
            point[name].item() for name in ("enhancement_factor", "pressure_drop_ratio", "performance_factor")
        ]
        assert found == pytest.approx([h, dpdz, h / dpdz])


@pytest.mark.filterwarnings("ignore::fastboil.NoEffectWarning")
def test_a_measured_ratio_comes_back_with_its_flags():
    tube = fb.Corrugated(D=0.014, depth=5e-4, pitch=7e-3)
    ds = fb.enhancement(
        ["boiling.thome_2004", "friction.thome_2004"],
        tube=tube,
        x=0.5,
        h_factor=[1.2, 1.5],
        dpdz_factor=3,
        **STATE | {"q": None, "dT": 2},
    )
    assert ds.performance_factor.values.ravel() == pytest.approx([0.4, 0.5])
    assert (ds.performance_factor_flags & fb.Flag.ESTIMATE.value).all()


def test_the_plain_tubes_flags_count_too():
    small = {"tube": fb.Microfin(5e-3, 1.5e-4, 40, 18, 50), "x": 0.5, **STATE}
    ds = fb.enhancement(FINNED, plain="boiling.kattan_1998", **small).compute()
    assert (ds.h_flags.item(), ds.enhancement_factor_flags.item()) == (0, fb.Flag.OUT_OF_RANGE)
    assert "performance_factor" not in ds


def test_ratings_compare_like_with_like():
    inputs = STATE | {"x_in": 0.2, "x_out": 0.8, "q": None, "T_wall": 282, "steps": 10}
    ds = fb.enhancement([FINNED, LIU], tube={"fins": fins(), "plain": fb.Plain(8e-3)}, **inputs)
    itself, finned = ds.sel(tube="plain", h_method=LIU), ds.sel(tube="fins", h_method=FINNED)
    assert [itself[name].item() for name in ("performance_factor", "length_ratio")] == pytest.approx([1, 1])
    ours, plain = fb.rate(FINNED, tube=fins(), **inputs), fb.rate(LIU, tube=fb.Plain(8.92e-3), **inputs)
    assert finned.enhancement_factor.item() == pytest.approx(ours.h_mean.item() / plain.h_mean.item())
    assert finned.pressure_drop_ratio.item() == pytest.approx(
        ours.dp_friction.item() / plain.dp_friction.item()
    )
    assert ds.length_ratio_flags.sel(tube="plain", h_method=FINNED).item() & fb.Flag.NOT_APPLICABLE


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"methods": ["boiling", "condensation"]}, "one family"),
        ({"plain": "condensation.shah_1979"}, "no method of its kind"),
        ({"plain": "boiling"}, "one boiling method"),
        ({"plain": FINNED}, "does not suit"),
    ],
)
def test_enhancement_refuses(inputs, message):
    with pytest.raises(fb.InputError, match=message):
        fb.enhancement(**{"methods": FINNED, "tube": fins(), "x": 0.5, **STATE, **inputs})


@given(arrays(float, 4, elements=floats(1, 1e4)), arrays(np.uint8, 4, elements=integers(0, 2)))
def test_spread_is_of_the_methods_in_range(h, flags):
    found = fb.spread(xr.Dataset({"h": ("h_method", h), "h_flags": ("h_method", flags)}))
    counted = h[flags == 0].tolist()
    expected = [
        len(counted),
        min(counted, default=np.nan),
        max(counted, default=np.nan),
        np.ptp(counted) / np.mean(counted) if len(counted) > 1 else np.nan,
    ]
    assert [found[f"h_{end}"].item() for end in ("count", "min", "max", "spread")] == pytest.approx(
        expected, nan_ok=True
    )


def test_spread_stays_lazy_and_can_count_every_method():
    ds = fb.sweep("boiling", tube=fins(), x=[0.5, 0.95], **STATE)
    inside, every = fb.spread(ds), fb.spread(ds, in_range_only=False)
    assert inside.h_spread.chunks
    assert inside.h_count[1] < inside.h_count[0] <= every.h_count[0] == ds.sizes["h_method"]
    with pytest.raises(fb.InputError, match="method axis"):
        fb.spread(ds.isel(h_method=0))


def test_friction_methods_do_not_pass_for_agreement_on_the_duty():
    ds = fb.rate(
        [LIU, MSH, "friction.friedel_1979"], tube=fb.Plain(8e-3), x_in=0.2, length=2, steps=4, **STATE
    )
    found = fb.spread(ds)
    assert (found.duty_count == 1).all()
    assert found.dp_count.item() == 2
