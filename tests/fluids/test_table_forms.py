"""Tables are written from R32's own, so that each must give it back: an identity."""

import numpy as np
import pandas as pd
import pytest

import fastboil as fb

pytestmark = pytest.mark.filterwarnings("error::fastboil.FastboilWarning")

T = np.array([260.0, 270, 280, 290])
SAT = fb.saturation("R32", T_sat=T)


@pytest.fixture
def read(tmp_path):
    def read(columns, **options):
        pd.DataFrame(columns).to_csv(tmp_path / "mine.csv", index=False)
        return fb.read_fluid(tmp_path / "mine.csv", **options)

    return read


@pytest.mark.parametrize(
    "columns",
    [
        {"vf (L/kg)": 1e3 / SAT.rho_l, "vg (m3/kg)": 1 / SAT.rho_v},
        {"Liquid density [kg/m3]": SAT.rho_l, "Vapor volume [ft3/lb]": 0.45359237 / 0.3048**3 / SAT.rho_v},
        {"Volume (l, l/mol)": 52.024 / SAT.rho_l, "Volume (v, l/mol)": 52.024 / SAT.rho_v},
        {"rho_l [kg/m3]": SAT.rho_l, "rho_v [kg/m3]": SAT.rho_v, "v_l": 1.0, "v_v [m3/kg]": 1.0},
    ],
)
def test_a_specific_volume_gives_the_density_that_the_table_lacks(read, columns):
    found = read({"T [K]": T, "p [Pa]": SAT.p} | columns, M="52.024 g/mol").at(T_sat=T)
    np.testing.assert_allclose([found.rho_l, found.rho_v], [SAT.rho_l, SAT.rho_v], rtol=1e-5)


@pytest.mark.parametrize("share", [0.995, 1.0, 1.001])
def test_a_row_at_the_critical_pressure_is_left_out_with_a_warning(read, share):
    columns = {"p [Pa]": [*SAT.p, share * SAT.p_crit], "sigma [N/m]": [*SAT.sigma, 1e-5]}
    with pytest.warns(fb.FastboilWarning, match="left out line 6"):
        fluid = read(columns, base="R32")
    assert fluid.spans("sigma") == [pytest.approx((T[0], T[-1]), abs=0.01)]
    assert fluid.at(T_sat=T[1]).sigma == pytest.approx(SAT.sigma[1], rel=1e-4)


def test_pressures_far_above_the_critical_are_a_slip(read):
    with pytest.raises(fb.InputError, match="supercritical"):
        read({"p [Pa]": 10 * SAT.p, "sigma [N/m]": SAT.sigma}, base="R32")


@pytest.mark.parametrize(
    "header",
    ["k_V", "K_V", "k_G [W/m2K]", "v_g", "v_g [1e-3 m3/kg]", "kappa [W/(m K)]", "v_f x 10^3 [m3/kg]"],
)
def test_the_base_never_silently_stands_in_for_a_column(read, header):
    with pytest.raises((fb.InputError, fb.FastboilWarning)) as caught:
        read({"T [K]": T, "sigma [N/m]": SAT.sigma, header: SAT.k_v}, base="R32")
    assert repr(header) in str(caught.value)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("T,k_l,tension\nK,W/mK,N/m\n260,0.15,0.013\n270,0.14,0.011\n", "'tension' is not recognised"),
        ("T [K],k_l [W/mK],sigma [N/m]\n260,0.15,\n270,0.14,\n", "is empty, so sigma"),
        ("T [K],k_l [W/mK],P [K Pa]\n260,0.15,500\n270,0.14,700\n", "p is not read"),
    ],
)
def test_nor_for_one_that_is_empty_or_mistyped(tmp_path, text, named):
    (tmp_path / "mine.csv").write_text(text)
    with pytest.warns(fb.FastboilWarning, match=named):
        fb.read_fluid(tmp_path / "mine.csv", base="R32")


@pytest.mark.parametrize("header", ["k_l uncertainty [W/mK]", "u(k_l) [W/mK]", "Critical density [kg/m3]"])
def test_an_uncertainty_or_a_constant_is_not_offered_as_a_property(read, header):
    fluid = read({"T [K]": T, "k_l [W/mK]": SAT.k_l, header: 1e-3}, base="R32")
    np.testing.assert_allclose(fluid.at(T_sat=T).k_v, SAT.k_v, rtol=1e-4)
