"""Every method for an enhanced surface, held against a plain tube wherever its own flag is 0.

The expected values are the catalogue's plain-tube methods and published ratios. A method that is unconfirmed,
or only an estimate on a kind of tube, already says that it is not to be trusted, and owes nothing here.
"""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from sampling import TUBES

import fastboil as fb
from fastboil.declarations.limits import Range
from fastboil.declarations.registry import built_in_methods, find_method
from fastboil.errors import NotApplicable
from fastboil.evaluation.bound import Bound, Options
from fastboil.evaluation.ranges import interval_of
from fastboil.flags import Flag
from fastboil.fluids import get_fluid
from fastboil.tubes.surfaces import TEXTURES

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.errors.FastboilWarning")

FLUIDS = ("R134a", "R410A", "R32", "R290", "R22", "R407C", "R12", "CO2", "water")
DRAWN = 2000  # points for each fluid
PLAIN_METHODS = {
    "boiling": ("gungor_winterton_1986", "gungor_winterton_1987", "liu_winterton_1991_flux", "shah_2022"),
    "condensation": ("cavallini_2006", "shah_2009", "thome_2003", "dobson_chato_1998"),
    "friction": ("muller_steinhagen_heck_1986", "friedel_1979", "kim_mudawar_2012", "xu_fang_2013"),
    "single_phase": ("gnielinski_1976", "dittus_boelter_1930"),
}
COLDEST = 233.0  # K
WALL_SUBCOOLING = (1.0, 15.0)  # K
TURBULENT_RE = 3000

TOLERATED = 0.02  # of the points: the corners of a range join extremes that no experiment did
SCATTER = 0.8  # good plain-tube methods miss their data by about 20 %
LEAST_WITH_TAPE = 0.5  # Kedzierski and Kim (1998), section 4.1, measured down to half of Shah's value
HB_D_FACTOR = 0.72  # Wang et al. (2023), Table 3, fitted this surface below a plain tube
# Twice the highest ratios in Thome's Engineering Data Book III, section 11.2: 4 for fins, 10 for coatings.
MOST, MOST_WITH_PORES = 8, 20
STEEPEST_H = 2  # in h ~ G^n; about the steepest of the plain-tube methods, on leaving stratified flow
FRICTION_POWERS = (1, 2.5)  # from laminar flow to somewhat beyond a fully rough wall
CONVECTIVE_POWER = 0.6  # where a plain tube's h rises as fast as this, convection rules
LEAST_CONVECTIVE_POWER = 0.07  # there, twice the flow must typically give 5 % more
X_STEP, X_STARTS = 0.2, (0.1, 0.6)  # clear of the ends, where h and friction turn sharply
H_OVER_X_STEP = (0.5, 2)  # about the extremes of the plain-tube methods
FRICTION_OVER_X_STEP = (1, 5)


def enhanced_tubes():
    """One of each kind and surface. Their dimensions are only where the sampling starts."""
    kinds = (fb.Microfin, fb.TwistedTape, fb.Corrugated, fb.Porous, fb.Bundle)
    found = {(type(tube), tube.settings): tube for tube in TUBES[::-1] if isinstance(tube, kinds)}
    tubes = [tube for tube in found.values() if getattr(tube, "surface", "") != "plain"]
    return tubes + [fb.Textured(11.48e-3, surface) for surface in TEXTURES]


def plain_rivals(method, tube):
    """Methods, each with the plain tube that it takes."""
    if isinstance(tube, fb.Bundle):
        names, plain = ("cooper_1984", "thome_robinson_2006"), fb.Bundle(tube.D, tube.pitch)
    elif method.family == "friction" and method.single_phase:
        names, plain = ("petukhov_1970",), fb.Plain(tube.D)
    else:
        names, plain = PLAIN_METHODS[method.family], fb.Plain(tube.D)
    return [(find_method(f"{method.family}.{name}"), plain) for name in names]


def evaluated(method, fluid, tube, points, mixture_correction="authors"):
    """The values, and where the flag would be 0. It is not traced, which would take most of the time."""
    tube, heat = tube.with_numbers(points), "dT" if method.family == "condensation" else "q"
    with np.errstate(all="ignore"):
        sat = get_fluid(fluid).at(T_sat=points["T_sat"], x=points["x"])
        bound = Bound(method, sat, tube, options=Options(mixture_correction=mixture_correction))
        answer = bound.local(**{name: points[name] for name in ("G", "x", heat)})
        unflagged = np.isfinite(answer.value) & answer.covered
        for broken in (*tube.conflicts().values(), *(check.broken for check in answer.checks.values())):
            unflagged = unflagged & np.logical_not(broken)
        if method.single_phase:  # the plain tube's methods are for turbulent flow
            unflagged &= points["G"] * tube.D / np.where(points["x"], sat.mu_v, sat.mu_l) > TURBULENT_RE
    return answer.value, unflagged


def box_of(method, fluid, tube):
    """The method's limits. Where they leave an end open, it is far from the usual value."""
    box = {"dT": WALL_SUBCOOLING}
    for name, usual in ({"G": 300, "q": 1e4} | tube.numbers).items():
        low, high = interval_of(method, name, tube)
        is_logarithmic = name in ("G", "q")
        if low == -np.inf or (is_logarithmic and low == 0):
            low = usual / 20
        box[name] = (low, high if np.isfinite(high) else usual * (20 if is_logarithmic else 4))
    box["x"] = np.clip(interval_of(method, "x", tube), 0, 1)
    box["T_sat"] = np.clip(interval_of(method, "T_sat", tube), *np.maximum(get_fluid(fluid).T_range, COLDEST))
    return box


def unflagged_points(method, fluid, tube):
    """Drawn twice: the second time from the part of the box in which the first found any."""
    rng, box = np.random.default_rng(0), box_of(method, fluid, tube)
    for _ in range(2):
        points = {
            name: np.exp(rng.uniform(*np.log(ends), DRAWN))
            if name in ("G", "q", "dT")
            else rng.uniform(*ends, DRAWN)
            for name, ends in box.items()
        }
        if method.single_phase:
            points["x"] = points["x"].round()
        unflagged = evaluated(method, fluid, tube, points)[1]
        if unflagged.sum() < 3:
            return None
        points = {name: values[unflagged] for name, values in points.items()}
        box = {name: (values.min(), values.max()) for name, values in points.items()}
    return points


@dataclass
class Response:
    """Ratios at each point. Those that need a second point are NaN where that one is flagged."""

    over_lowest_plain: np.ndarray
    over_highest_plain: np.ndarray
    over_G_step: np.ndarray
    power_of_G: np.ndarray
    plain_power_of_G: np.ndarray
    over_x_step: np.ndarray


def response_of(method, fluid, tube, points):
    def own(**changed):
        value, unflagged = evaluated(method, fluid, tube, points | changed)
        return np.where(unflagged, value, np.nan)

    def plain(**changed):
        rivals = plain_rivals(method, tube)
        return np.array([evaluated(rival, fluid, bare, points | changed, "on")[0] for rival, bare in rivals])

    G, x, value, rivals = points["G"], points["x"], own(), plain()
    step = min(2, np.sqrt(G.max() / G.min()))
    over_G_step = own(G=step * G) / value
    plain_over_G_step = np.nanmedian(plain(G=step * G) / rivals, axis=0)
    return Response(
        over_lowest_plain=value / np.nanmin(rivals, axis=0),
        over_highest_plain=value / np.nanmax(rivals, axis=0),
        over_G_step=over_G_step,
        power_of_G=np.log(over_G_step) / np.log(step),
        plain_power_of_G=np.log(plain_over_G_step) / np.log(step),
        over_x_step=np.where((x > X_STARTS[0]) & (x < X_STARTS[1]), own(x=x + X_STEP) / value, np.nan),
    )


def response_in_range(method, tube):
    """Over all the fluids; None if no point has flag 0, as where the user must give a constant."""
    found = []
    for fluid in FLUIDS:
        try:
            points = unflagged_points(method, fluid, tube)
        except NotApplicable:
            continue
        if points:
            found.append(vars(response_of(method, fluid, tube, points)))
    if not found:
        return None
    return Response(**{name: np.concatenate([each[name] for each in found]) for name in found[0]})


def share_outside(values, low=-np.inf, high=np.inf):
    known = values[~np.isnan(values)]
    return float(np.mean((known < low) | (known > high))) if known.size else 0.0


def shares_at_fault(method, tube, response):
    """For each rule, the share of the points that break it."""
    least = LEAST_WITH_TAPE if isinstance(tube, fb.TwistedTape) and not method.single_phase else SCATTER
    if getattr(tube, "surface", "") == "HB/D":
        least *= HB_D_FACTOR
    most = MOST_WITH_PORES if isinstance(tube, fb.Porous | fb.Bundle) else MOST
    shares = {"below a plain tube": share_outside(response.over_lowest_plain, low=least)}
    if not (method.family == "friction" and method.single_phase):  # tall ribs do multiply that many times
        shares["far above a plain tube"] = share_outside(response.over_highest_plain, high=most)
    if method.family == "friction":
        shares["response to G"] = share_outside(response.power_of_G, *FRICTION_POWERS)
        shares["response to x"] = share_outside(response.over_x_step, *FRICTION_OVER_X_STEP)
    else:
        shares["falls with G"] = share_outside(response.over_G_step, low=SCATTER)
        shares["too steep in G"] = share_outside(response.power_of_G, high=STEEPEST_H)
        shares["response to x"] = share_outside(response.over_x_step, *H_OVER_X_STEP)
    return shares


def faults_of(method, tube, response):
    shares = shares_at_fault(method, tube, response)
    faults = {rule: round(share, 3) for rule, share in shares.items() if share > TOLERATED}
    if (
        method.single_phase and shares["below a plain tube"]
    ):  # the plain tube is then known well, so none may be
        faults["below a plain tube"] = round(shares["below a plain tube"], 3)
    convective = response.power_of_G[response.plain_power_of_G > CONVECTIVE_POWER]
    is_pool_boiling = isinstance(tube, fb.Porous | fb.Bundle)
    if not is_pool_boiling and (flat := share_outside(convective, low=LEAST_CONVECTIVE_POWER)) > 0.5:
        faults["ignores G"] = round(flat, 3)
    return faults


def trusted_on(method):
    """The enhanced tubes on which the method claims more than an estimate."""
    if method.family not in PLAIN_METHODS or method.is_unconfirmed:
        return []
    return [
        tube for tube in enhanced_tubes() if method.suits(tube) and not isinstance(tube, method.estimate_on)
    ]


@pytest.mark.parametrize("method", list(filter(trusted_on, built_in_methods())), ids=lambda each: each.name)
def test_an_enhanced_method_is_believable_wherever_its_flag_is_0(method):
    sampled = set()
    for tube in trusted_on(method):
        if response := response_in_range(method, tube):
            assert response.over_lowest_plain.size >= 100, tube.label
            assert faults_of(method, tube, response) == {}, tube.label
            sampled.add(type(tube))
    assert sampled == set(map(type, trusted_on(method)))


def changed_by(name, factor):
    """The method times `factor(flow)`, with the limits that it declares and no others but fastboil's box."""
    method = find_method(name)
    tube = trusted_on(method)[0]
    box = {name: Range(*interval_of(method, name, tube)) for name in ("G", "x", "q", *tube.numbers)}

    def formula(flow, sat, tube):
        return factor(flow) * method.formula(flow, sat, tube)

    return replace(method, formula=formula, valid=box | dict(method.valid)), tube


@pytest.mark.parametrize(
    ("name", "factor", "fault"),
    [
        ("condensation.cavallini_2009", lambda flow: 1 / 1.6, "below a plain tube"),
        ("condensation.cavallini_2009", lambda flow: 4, "far above a plain tube"),
        ("condensation.cavallini_2009", lambda flow: (300 / flow.G) ** 0.4, "ignores G"),
        ("condensation.cavallini_2009", lambda flow: 300 / flow.G, "falls with G"),
        ("condensation.cavallini_2009", lambda flow: (flow.G / 300) ** 2, "too steep in G"),
        ("condensation.cavallini_2009", lambda flow: 2 * flow.x, "response to x"),
        ("friction.choi_1999", lambda flow: 300 / flow.G, "response to G"),
    ],
)
def test_the_check_finds_a_planted_fault(name, factor, fault):
    method, tube = changed_by(name, factor)
    response = response_of(method, "R134a", tube, unflagged_points(method, "R134a", tube))
    assert fault in faults_of(method, tube, response)


# Schlager, Pate and Bergles (1990), J. Heat Transfer 112, 1041, from the abstract: means over 3.67 m of R22.
@pytest.mark.parametrize(
    ("family", "T_sat", "x_ends", "measured"),
    [("boiling", 275.65, (0.15, 0.85), (1.6, 2.2)), ("condensation", 313.65, (0.1, 0.85), (1.5, 2.0))],
)
def test_microfin_methods_give_the_measured_ratio_to_a_plain_tube(family, T_sat, x_ends, measured):
    fins, G = fb.Microfin(11.7e-3, 0.23e-3, 60, 20, 50), 250
    q = G * np.ptp(x_ends) * fb.saturation("R22", T_sat=T_sat).h_lv * fins.D / (4 * 3.67)
    case = {"fluid": "R22", "T_sat": T_sat, "G": G, "q": q, "x": np.linspace(*x_ends, 15)}
    plain = np.median(
        [
            fb.evaluate(rival, tube=bare, **case).mean()
            for rival, bare in plain_rivals(fb.methods(family)[0], fins)
        ]
    )
    ratios = {}
    for method in (each for each in fb.methods(family, tube=fins) if each.is_built_in):
        h, flags = fb.evaluate(method, tube=fins, **case, return_flags=True)
        if np.mean(flags == 0) > 0.5:
            ratios[method.name] = h.mean() / plain
    assert len(ratios) >= 3
    assert all(SCATTER * measured[0] < ratio < measured[1] / SCATTER for ratio in ratios.values()), ratios


def test_rollmann_is_low_for_r22_by_its_prandtl_number_and_not_by_its_area():
    """With its own fluid it gives Schlager's ratio, which the true area, 1.56 times larger, would exceed."""
    fins = fb.Microfin(8.95e-3, 0.2e-3, 60, 18, 50)
    case = {"T_sat": 275.65, "G": 200, "q": 1e4, "x": np.linspace(0.15, 0.85, 15), "mixture_correction": "on"}
    h = fb.evaluate("boiling.rollmann_spindler_2016", fluid="R407C", tube=fins, **case)
    plain = fb.evaluate("boiling.gungor_winterton_1986", fluid="R407C", tube=fb.Plain(fins.D), **case)
    assert 1.6 < h.mean() / plain.mean() < 2.2
    why = fb.explain("boiling.rollmann_spindler_2016", fluid="R22", tube=fins, **case)
    assert "Prandtl" in why.attrs["summary"]


def test_a_method_that_ignores_the_flow_is_flagged_and_not_recommended():
    name = "condensation.koyama_yonemoto_2006"
    case = {
        "fluid": "R134a",
        "T_sat": 313.15,
        "tube": fb.Microfin(8.13e-3, 0.2e-3, 60, 18, 50),
        "x": 0.5,
        "dT": 4,
    }
    with pytest.warns(fb.UnconfirmedWarning):
        flags = fb.evaluate(name, G=[105, 480], **case, return_flags=True)[1]
    assert all(flags & Flag.ESTIMATE)
    assert name not in fb.recommend("condensation", G=300, **case).index
    table = fb.recommend([name, "condensation.cavallini_2000"], G=300, **case)
    assert table.index[-1] == name
    assert np.isnan(table.loc[name, "stated_error"])


@pytest.mark.parametrize("name", ["single_phase.vicente_2004", "friction.vicente_2004"])
def test_vicente_is_limited_to_the_authors_corrugations(name):
    tubes = fb.Corrugated(D=18e-3, depth=[2e-4, 7e-4, 7e-4], pitch=[30e-3, 30e-3, 15e-3])
    flags = fb.evaluate(name, fluid="water", T_sat=313.15, tube=tubes, G=1000, return_flags=True)[1]
    assert flags.tolist() == [Flag.OUT_OF_RANGE, Flag.OUT_OF_RANGE, 0]
