"""The enhanced-tube methods against published figures, separately worked values, ht, and identities."""

import math
from dataclasses import replace
from types import SimpleNamespace

import ht
import numpy as np
import pytest
from sampling import sample_case

import fastboil as fb
from fastboil.correlations.boiling.microfin import E_mf
from fastboil.correlations.shared.fins import rib_enhancement
from fastboil.declarations.flow import Flow
from fastboil.declarations.registry import find_method
from fastboil.evaluation.selection import select_methods
from fastboil.flags import Flag
from fastboil.tubes import Bundle, Corrugated, Microfin, Plain, Porous, Textured, TwistedTape, tube

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.errors.FastboilWarning")

MICROFIN = Microfin(8.92e-3, 0.2e-3, 60, 18, 50, tip_width=0.04e-3)
TAPE = tube("Kedzierski-Kim-tape")
POINT = {"fluid": "R134a", "T_sat": 278.15, "G": 300.0, "x": 0.5, "q": 1e4}
TABLE_11_3 = {"fluid": "R134a", "T_sat": 276.15, "G": 200.0}


def state(**properties):
    sat = SimpleNamespace(M=0.10203, **properties)
    sat.Pr_l, sat.Pr_v, sat.k_v = sat.cp_l * sat.mu_l / sat.k_l, 0.8, 0.012
    return sat


# Rounded properties of R134a, with which the separately worked values were computed.
COLD = state(T_sat=278.15, p_r=0.0861, rho_l=1278, rho_v=17.13, mu_l=250e-6, mu_v=10.9e-6, k_l=0.0898,
             cp_l=1355, sigma=0.01073, h_lv=194.7e3)  # fmt: skip
WARM = state(T_sat=313.15, p_r=0.2504, rho_l=1147, rho_v=50.09, mu_l=161.4e-6, mu_v=12.37e-6, k_l=0.0747,
             cp_l=1498, sigma=0.0061, h_lv=163e3)  # fmt: skip


def native(name, sat, geometry, **conditions):
    """The formula on its own basis, with no conversion."""
    method = find_method(name)
    known = {"G": 300.0, "x": 0.5, "q": 1e4, "dT": 5.0} | conditions
    return method.formula(Flow(method.basis.scales(geometry)[0], known, geometry.swirl_factor), sat, geometry)


def at(name, geometry, **changed):
    return fb.evaluate(name, tube=geometry, **(POINT | changed))


def flags(name, geometry, **changed):
    return at(name, geometry, **changed, return_flags=True)[1]


class TestPublishedFigures:
    @pytest.mark.parametrize(("G", "printed"), [(100, 2.36), (500, 1.21)])
    def test_E_mf(self, G, printed):
        assert E_mf(G) == pytest.approx(printed, abs=0.005)

    @pytest.mark.parametrize(("number", "h", "factor"), [(1, 795, 2.028), (2, 663, 1.691), (3, 694, 1.770)])
    def test_vapour_rows_of_table_11_3(self, number, h, factor):
        """The tolerances allow for the table's older properties and its 5 K of superheat."""
        fins, sat = tube(f"Thome-microfin-{number}"), fb.saturation("R134a", T_sat=276.15)
        assert rib_enhancement(200 * fins.D / sat.mu_v, sat.Pr_v, fins) == pytest.approx(factor, rel=0.007)
        for name in ("single_phase.ravigururajan_bergles_1985", "boiling.thome_kattan_favrat_1997"):
            assert fb.evaluate(name, tube=fins, x=1, q=8105, **TABLE_11_3) == pytest.approx(h, rel=0.025)

    def test_plain_vapour_row_of_table_11_3(self):
        h = fb.evaluate("single_phase.gnielinski_1976", tube=tube("Thome-plain"), x=1, **TABLE_11_3)
        assert h == pytest.approx(392, rel=0.025)

    def test_proportions_of_tn_2224_figure_10(self):
        """As the fintube-hx package reads them from the figure, to 2 %."""
        D, G = MICROFIN.hydraulic_diameter, 300.0
        sigma = 9.81 * D * (1200 - 40) * MICROFIN.fin_height / (0.015 * MICROFIN.n_fins)
        sat = SimpleNamespace(
            mu_l=G * D / 5000, Pr_l=4, p_r=0.2, rho_l=1200, rho_v=40, h_lv=2e5, k_l=0.1, sigma=sigma
        )
        h = native(
            "boiling.kedzierski_lin_2023", sat, MICROFIN, x=np.array([0.1, 0.5, 0.9]), q=1e-4 * G * 2e5
        )
        np.testing.assert_allclose(h / h[1] * 2.26, [1.50, 2.26, 3.08], rtol=0.02)

    def test_palens_mixture_factor(self):
        """Wolverine's Engineering Data Book II, section 5.10.1: 0.41 for a boiling range of 60 °F."""
        sat, palen = SimpleNamespace(p_r=0.39, M=0.1, glide=60 / 1.8), find_method("boiling.palen_1983")
        blend, pure = (
            palen.formula(Flow(0.019, {"q": 1e4}, zeotropic=z), sat, None, 1.0, 1.5, 0.0)
            for z in (True, False)
        )
        assert blend / pure == pytest.approx(0.41, abs=0.005)


class TestSeparatelyWorkedValues:
    """Computed from the same equations by other code. They catch typing errors, and are not published."""

    def test_wangs_froude_factor_has_no_limit(self):
        case = {"fluid": "R410A", "T_sat": 279.15, "tube": tube("SS-EHT-HX"), "G": 150, "x": 0.5, "q": 15e3}
        assert fb.evaluate("boiling.wang_2023", **case) == pytest.approx(4102, rel=1e-3)

    @pytest.mark.parametrize(("G", "expected"), [(50, 2743), (30, 2234)])
    def test_cavallinis_branch_for_slow_boiling(self, G, expected):
        case = {"fluid": "R134a", "T_sat": 278.15, "tube": MICROFIN, "x": 0.5, "q": 1e4}
        assert fb.evaluate("boiling.cavallini_1999", **case, G=G) == pytest.approx(expected, rel=1e-3)

    @pytest.mark.parametrize(
        ("name", "sat", "geometry", "expected"),
        [
            ("boiling.cavallini_1999", COLD, MICROFIN, 6737),
            ("boiling.hamilton_2008", COLD, MICROFIN, 5361),
            ("boiling.kedzierski_lin_2023", COLD, MICROFIN, 4927),
            ("boiling.rollmann_spindler_2016", COLD, MICROFIN, 6760),
            ("boiling.wu_2013", COLD, MICROFIN, 6377),
            ("boiling.thome_kattan_favrat_1997", COLD, replace(MICROFIN, area_ratio=1), 9863),
            ("boiling.fujii_1993", COLD, MICROFIN, 21609),
            ("friction.ravigururajan_bergles_1985", COLD, Corrugated(14.1e-3, 1.04e-3, 9.4e-3), 400.8),
            ("friction.ravigururajan_bergles_1985", COLD, Microfin(8.92e-3, 0.3e-3, 24, 30, 50), 197.4),
            # 3301 was worked with 1.18 for Eq. 8's 1.181, which is a factor Sw^0.0005 with Sw = 6320.
            ("boiling.kedzierski_kim_1998", COLD, TwistedTape(9.64e-3, 4.15, 0.3e-3), 3301 / 6320**0.0005),
            ("condensation.cavallini_2009", WARM, MICROFIN, 5901),
            ("condensation.cavallini_2000", WARM, MICROFIN, 5380),
            ("friction.choi_1999", COLD, MICROFIN, 6950),
            ("friction.rollmann_spindler_2016", COLD, MICROFIN, 7461),
        ],
        ids=lambda value: value if isinstance(value, str) else "",
    )
    def test_on_the_native_basis(self, name, sat, geometry, expected):
        assert native(name, sat, geometry) == pytest.approx(expected, rel=1e-3)

    def test_manglik_and_bergles_in_turbulent_and_laminar_flow(self):
        G = np.array([300.0, 30.0])
        np.testing.assert_allclose(
            native("single_phase.manglik_bergles_1993", COLD, TAPE, G=G), [905.1, 211.35], 1e-4
        )
        np.testing.assert_allclose(
            native("friction.manglik_bergles_1993", COLD, TAPE, G=G), [361.24, 11.398], 1e-4
        )

    @pytest.mark.parametrize(
        ("surface", "expected"), [("plain", 5670), ("low-fin", 5283), ("Turbo-BII", 24804)]
    )
    def test_thome_and_robinson(self, surface, expected):
        """The tolerance allows for the rounded properties."""
        assert at("boiling.thome_robinson_2006", Bundle(0.019, 0.02223, surface), G=20) == pytest.approx(
            expected, 2e-3
        )

    def test_the_1997_model_on_table_11_3(self):
        h = at("boiling.thome_kattan_favrat_1997", tube("Thome-microfin-2"), **TABLE_11_3, q=8105,
               x=np.linspace(0.15, 0.85, 71))  # fmt: skip
        assert h.mean() == pytest.approx(9234, rel=2e-3)

    def test_twisted_tape_condensation(self):
        h = fb.evaluate("condensation.kedzierski_kim_1998", fluid="R134a", T_sat=313, tube=TAPE, G=200,
                        x=[0.05, 0.95], dT=4)  # fmt: skip
        np.testing.assert_allclose(h, [1758, 2298], rtol=1e-3)

    @pytest.mark.parametrize("other", ["R134a", "R152a"])
    def test_the_zeotropic_ratio_is_a_penalty(self, other):
        """0.38 to 0.96 with the reduced pressure in Eq. 10, and 0.18 to 12 with the Prandtl number."""
        case = {"fluid": {"R32": 0.3, other: 0.7}, "T_sat": None, "p_sat": 4.5e5, "G": 200}
        case["x"] = np.linspace(0.15, 0.9, 6)
        name = "boiling.kedzierski_kim_1998"
        ratio = at(name, TAPE, **case) / at(name, TAPE, **case, mixture_correction="off")
        assert np.all((ratio > 0.38) & (ratio < 0.97))
        assert not flags(name, TAPE, **case).any()

    def test_feenstra_by_the_usual_iteration(self):
        sat, bundle = fb.saturation("R134a", T_sat=278.15), Bundle(19.05e-3, 23.8125e-3)
        G, x, void = 30.0, np.array([0.001, 0.2, 0.9]), 0.5
        Ri = (sat.rho_l - sat.rho_v) ** 2 * 9.81 * (bundle.pitch - bundle.D) / G**2
        for _ in range(100):
            Ca = sat.mu_l * x * G / (void * sat.rho_v * sat.sigma)
            slip = 1 + 25.7 * np.sqrt(Ri * Ca) * bundle.D / bundle.pitch
            void = 1 / (1 + slip * sat.rho_v / sat.rho_l * (1 - x) / x)
        np.testing.assert_allclose(at("void.feenstra_2000", bundle, G=G, x=x), void, rtol=1e-10)


class TestAgainstHt:
    def test_cooper(self):
        sat, q = fb.saturation("R134a", T_sat=278.15), np.array([2e3, 5e4])
        expected = np.array([ht.Cooper(sat.p, sat.p_crit, 1000 * sat.M, q=one, Rp=5.7e-6) for one in q])
        bundle = Bundle(0.019, 0.02223)
        np.testing.assert_allclose(at("boiling.cooper_1984", bundle, q=q, roughness_um=5.7), expected)
        np.testing.assert_allclose(
            at("boiling.palen_1983", bundle, q=q, roughness_um=5.7, h_nc=250), 1.5 * expected + 250
        )

    @pytest.mark.parametrize("phase", ["l", "v"])
    def test_smooth_tubes(self, phase):
        sat, D, G = fb.saturation("R134a", T_sat=278.15), 0.01, np.array([150.0, 900.0])
        mu, Pr, k, rho = (getattr(sat, f"{name}_{phase}") for name in ("mu", "Pr", "k", "rho"))
        case, Re = {"G": G, "x": float(phase == "v")}, G * D / mu
        darcy = (0.79 * np.log(Re) - 1.64) ** -2  # Gorgy and Eckels (2013), Eq. 19
        expected = {
            "single_phase.dittus_boelter_1930": ht.turbulent_Dittus_Boelter(Re, Pr) * k / D,
            "single_phase.gnielinski_1976": np.vectorize(ht.turbulent_Gnielinski)(Re, Pr, darcy) * k / D,
            "friction.petukhov_1970": darcy * G**2 / (2 * rho * D),
        }
        for name, values in expected.items():
            np.testing.assert_allclose(at(name, Plain(D), **case), values, rtol=1e-10)


class TestIdentities:
    @pytest.mark.parametrize(
        ("name", "diameter", "perimeter", "area"),
        [
            ("boiling.cavallini_1999", 8.52e-3, math.pi * 8.52e-3, math.pi / 4 * 8.52e-3**2),
            ("boiling.fujii_1993", 8.72e-3, math.pi * 8.72e-3, math.pi / 4 * 8.72e-3**2),
            ("boiling.kedzierski_lin_2023", 5.623e-3, 43.31e-3, 60.89e-6),
        ],
    )
    def test_a_change_of_basis_keeps_the_flows_of_mass_and_heat(self, name, diameter, perimeter, area):
        sat, D = fb.saturation("R134a", T_sat=278.15), MICROFIN.D
        known = {"G": 300 * math.pi / 4 * D**2 / area, "x": 0.5, "q": 1e4 * math.pi * D / perimeter}
        h_native = find_method(name).formula(Flow(diameter, known), sat, MICROFIN)
        assert at(name, MICROFIN) * math.pi * D == pytest.approx(h_native * perimeter, rel=5e-4)

    def test_thome_runs_straight_to_the_vapour_value(self):
        h = at("boiling.thome_kattan_favrat_1997", MICROFIN, x=[0.85, 0.925, 1])
        assert h[1] == pytest.approx((h[0] + h[2]) / 2)

    def test_straight_fins_do_not_enhance_one_phase(self):
        straight = at("single_phase.ravigururajan_bergles_1985", replace(MICROFIN, helix_angle=0), x=1)
        assert straight == pytest.approx(
            at("single_phase.gnielinski_1976", Plain(MICROFIN.D), x=1), rel=0.005
        )

    def test_vanishing_ribs_and_fins_give_a_smooth_tubes_friction(self):
        faint = at("friction.ravigururajan_bergles_1985", Corrugated(0.014, 1e-12, 0.01), x=1)
        assert faint == pytest.approx(at("friction.petukhov_1970", Plain(0.014), x=1), rel=1e-5)
        # Blasius's factor stands in for Colebrook's.
        smooth = at("friction.cavallini_2000", replace(MICROFIN, fin_height=1e-12), G=150)
        assert smooth == pytest.approx(at("friction.friedel_1979", Plain(MICROFIN.D), G=150), rel=0.03)

    def test_a_thin_straight_tape_makes_two_semicircular_ducts(self):
        """Laminar f Re = 15.767 and turbulent Dittus-Boelter, both on the hydraulic diameter."""
        sat, tape = fb.saturation("R134a", T_sat=278.15), TwistedTape(0.01, 1e9, 0)
        D_h = 0.01 * math.pi / (math.pi + 2)
        laminar = at("friction.manglik_bergles_1993", tape, G=2, x=0)
        assert laminar == pytest.approx(2 * 15.767 * sat.mu_l * 2 / (sat.rho_l * D_h**2), rel=1e-4)
        turbulent = at("single_phase.manglik_bergles_1993", tape, x=1)
        assert turbulent == pytest.approx(at("single_phase.dittus_boelter_1930", Plain(D_h), x=1))

    @pytest.mark.parametrize(
        ("name", "F_fl"), [("SS-EHT-HX", 2.10), ("SS-EHT-HB/HY", 2.05), ("SS-EHT-HB", 1.58)]
    )
    def test_wangs_grooved_tubes_are_kandlikar_with_table_3(self, name, F_fl):
        """Below Fr_lo = 0.04, where Kandlikar too applies the Froude factor."""
        case = sample_case("boiling.wang_2023", 30, seed=0) | {"G": np.linspace(50, 70, 30)}
        expected = fb.evaluate("boiling.kandlikar_1990", **case | {"tube": Plain(11.48e-3)}, F_fl=F_fl)
        np.testing.assert_allclose(fb.evaluate("boiling.wang_2023", **case | {"tube": tube(name)}), expected)

    @pytest.mark.parametrize(("name", "B"), [("SS-EHT-HB/D", 0.72), ("Cu-EHTa", 1.11), ("Cu-EHTb", 1.31)])
    def test_wangs_dimpled_tubes_are_gungor_winterton_with_table_3(self, name, B):
        expected = B * at("boiling.gungor_winterton_1986", Plain(11.48e-3))
        assert at("boiling.wang_2023", tube(name)) == pytest.approx(expected)
        assert at("boiling.wang_2023", Textured(11.48e-3, "dimpled"), B=B) == pytest.approx(expected)

    @pytest.mark.parametrize(
        ("name", "geometry", "plain", "constant", "factor"),
        [
            (
                "boiling.thome_2004",
                Corrugated(0.01, 1e-3, 0.01),
                "boiling.liu_winterton_1991",
                "h_factor",
                1.5,
            ),
            (
                "condensation.kukulka_2022",
                Textured(0.01, "1EHT"),
                "condensation.cavallini_2006",
                "h_factor",
                1.6,
            ),
            (
                "friction.thome_2004",
                TwistedTape(0.01, 4, 5e-4),
                "friction.muller_steinhagen_heck_1986",
                "dpdz_factor",
                2,
            ),
        ],
    )
    def test_a_rule_of_thumb_is_a_flagged_multiple_of_a_plain_tube(
        self, name, geometry, plain, constant, factor
    ):
        case = {"q": None, "dT": 4.0}
        base = at(plain, Plain(0.01), **case)
        assert at(name, geometry, **case) == pytest.approx(factor * base)
        assert at(name, geometry, **case, **{constant: 1.3}) == pytest.approx(1.3 * base)
        assert flags(name, geometry) & Flag.ESTIMATE

    def test_a_porous_tube_follows_its_curve(self):
        coated = Porous(0.0187, pool_q=[1e3, 1e4, 1e5], pool_dT=[0.5, 1, 4])
        q = [1e2, 1e3, 1e4, 10**4.5, 1e5, 1e6]
        h, code = at("boiling.czikk_1981", coated, q=q, G=150, orientation="vertical", return_flags=True)
        np.testing.assert_allclose(h, [400, 2e3, 1e4, 10**4.5 / 2, 2.5e4, 6.25e4])
        assert code.tolist() == [1, 0, 0, 0, 0, 1]


class TestFlagsAndRefusals:
    def test_a_horizontal_porous_tube_must_be_in_annular_flow(self):
        coated = Porous(0.012, pool_q=[1e3, 1e5], pool_h=[5e3, 3e4])
        assert flags("boiling.czikk_1981", coated, G=[400, 40]).tolist() == [0, Flag.OUT_OF_RANGE]
        assert flags("boiling.czikk_1981", coated, G=None) == Flag.OUT_OF_RANGE

    def test_fujii_is_always_an_estimate(self):
        assert flags("boiling.fujii_1993", MICROFIN) == Flag.ESTIMATE

    def test_choi_flags_adiabatic_flow(self):
        assert flags("friction.choi_1999", MICROFIN, q=[0, 1e4]).tolist() == [Flag.OUT_OF_RANGE, 0]

    def test_rollmann_has_no_value_where_both_its_factors_are_negative(self):
        assert flags("boiling.rollmann_spindler_2016", MICROFIN, fluid="R32", q=100) == Flag.UNDEFINED

    def test_a_zeotrope_that_eq_10_was_not_fitted_to_is_out_of_range(self):
        assert flags("boiling.kedzierski_kim_1998", TAPE, fluid="R407C") == Flag.OUT_OF_RANGE

    @pytest.mark.parametrize("method", [m for m in fb.methods() if m.single_phase], ids=lambda m: m.name)
    def test_one_phase_conventions(self, method):
        case = sample_case(method, 1, seed=0) | {"q": None}
        values, codes = fb.evaluate(method, **case | {"x": [0, 0.5, 1]}, return_flags=True)
        assert codes[1] == Flag.OUT_OF_RANGE
        assert 0 in codes
        assert values[0] == values[1] == pytest.approx(fb.evaluate(method, **case | {"x": None}))
        assert values[2] != values[0]
        laminar = case | {"G": 1500 * 250e-6 / case["tube"].D, "x": 0}
        has_laminar_branch = method.name == "friction.vicente_2004"
        assert (fb.evaluate(method, **laminar, return_flags=True)[1] == 0) == has_laminar_branch

    def test_the_friction_family_is_two_phase(self):
        chosen = [choice.method for choice in select_methods("friction", [Plain(0.01), MICROFIN, TAPE])]
        assert find_method("friction.choi_1999") in chosen
        assert not any(method.single_phase for method in chosen)

    def test_each_bundle_surface_has_its_own_methods_and_range(self):
        plain, turbo = Bundle(0.019, 0.02223), tube("Gorgy-Eckels-bundle")
        assert [method.name for method in fb.methods("boiling", tube=turbo)] == [
            "boiling.thome_robinson_2006"
        ]
        assert flags("boiling.thome_robinson_2006", plain, G=20, q=5e4) == Flag.OUT_OF_RANGE
        assert flags("boiling.thome_robinson_2006", turbo, G=20, q=5e4) == 0
        assert flags("boiling.thome_robinson_2006", plain, G=20, fluid="R410A") == Flag.OUT_OF_RANGE

    @pytest.mark.parametrize(
        ("name", "geometry", "fluid", "wanted"),
        [
            ("boiling.wang_2023", Textured(0.01, "grooved"), "R410A", {"F_fl": 2}),
            ("boiling.wang_2023", Textured(0.01, "1EHT"), "R410A", {"B": 1.2}),
            ("condensation.kukulka_2022", Corrugated(0.01, 1e-3, 0.01), "R410A", {"h_factor": 1.4}),
            ("friction.thome_2004", Textured(0.01, "HX"), "R410A", {"dpdz_factor": 1.4}),
            (
                "boiling.thome_robinson_2006",
                tube("Gorgy-Eckels-bundle"),
                "R123",
                {"pool_coefficient": 300, "pool_exponent": 0.4},
            ),
        ],
    )
    def test_an_unpublished_constant_is_asked_for(self, name, geometry, fluid, wanted):
        with pytest.raises(fb.InputError, match="Pass ") as refusal:
            at(name, geometry, fluid=fluid)
        assert all(constant in str(refusal.value) for constant in wanted)
        assert at(name, geometry, fluid=fluid, **wanted) > 0
