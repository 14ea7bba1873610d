"""Ratings that between them take every branch of the march, the surroundings, the searches and the bundle.

The tuples of one case vary together, and each place in them is a design. Where a case is `explained`,
the numbers that `explain` gives for its limits are pinned too.
"""

from pathlib import Path

import fastboil as fb

BOILING, CONDENSATION = "boiling.gungor_winterton_1987", "condensation.shah_1979"
TABLE = Path(__file__).parents[1] / "formats" / "saturation_export.csv"


def fins(D):
    return fb.Microfin(D, 0.2e-3, 50, 18, 40, wall_thickness=4e-4)


def water(T, mass_flow, **inputs):
    return {"secondary": "water", "T_secondary": T, "m_secondary": mass_flow, **inputs}


def air(T, conductance, **inputs):
    return {"T_outside": T, "conductance_outside": conductance, **inputs}


def evaporator(**inputs):
    return {"methods": BOILING, "fluid": "R134a", "tube": fb.Plain(8e-3), "steps": 3} | inputs


def condenser(**inputs):
    return evaporator(methods=CONDENSATION) | inputs


def bundle(**inputs):
    shell = {"fluid": "R134a", "T_sat": 277.6, "tube": fb.Bundle(D=0.019, pitch=0.0222), "G": 25, "x_in": 0.1}
    return {"methods": "boiling.thome_robinson_2006", **shell, "length": 1.5} | inputs


PIPE = fb.Plain(8e-3, wall_thickness=5e-4)

CASES = {
    "flux: wet, superheated, unheated, falling, choked, beyond the tables, impossible": evaporator(
        T_sat=(278, 278, 278, 278, 278, 278, 400, 278),
        G=(300, 300, 300, 300, 2500, 100, 300, 300),
        x_in=(0.2, 0.2, 0.2, 0, 0.2, 0.2, 0.2, 1.2),
        q=(1e4, 3.5e4, 0, 10, 1e4, 2.4e4, 1e4, 1e4),
        inclination=(0, 30, 90, -90, 0, 0, 0, 0),
        explained=True,
        length=3,
    ),
    "flux: a blend through three zones, with dryout and multipliers": evaporator(
        methods=[BOILING, "dryout.wojtan_2005", "chf.shah_2015"],
        fluid="R454C",
        p_sat=6e5,
        T_in=270,
        G=400,
        q=2e4,
        superheat=(0, 6),
        post_dryout=True,
        h_multiplier=0.9,
        dpdz_multiplier=1.2,
    ),
    "flux: the flow from a length and a superheat, in a rectangular port": evaporator(
        methods="boiling.sun_mishima_2009",
        tube=fb.Rectangular(2e-3, 1e-3),
        T_dew=280,
        x_in=0.3,
        q=8e3,
        length=(0.05, 0.8),
        superheat=4,
    ),
    "flux: a condenser through three zones, whose wall is dry or wet": condenser(
        p_sat=1e6, T_in=340, G=(300, 300, 60), q=(5e3, 4e4, 5e3), x_out=(-0.05, 0.4, -0.02)
    ),
    "wall: a duty in finned circuits after a valve": evaporator(
        methods="boiling.cavallini_1999",
        fluid="R410A",
        tube=fins(8.9e-3),
        T_dew=278,
        T_liquid=(310, 275, 310, 310),
        m_refrigerant=0.04,
        circuits=(3, 3, 3, 2.5),
        duty=(6700, 3000, 9000, 3000),
        T_wall=286,
        explained=True,
    ),
    "wall: a bare condenser, with laminar liquid and a temperature cross": condenser(
        tube=fb.Plain(2e-3),
        T_sat=313,
        x_in=1,
        G=(100, 200, 600, 100),
        length=1.5,
        T_wall=(303, 303, 312.9, 320),
    ),
    "wall: an annulus with a fouled core": evaporator(
        tube=fb.Annulus(D_inner=12e-3, D_bore=16e-3),
        T_sat=278,
        x_in=0.3,
        G=200,
        x_out=(0.8, 1.01, 0.2, 0.8),
        T_wall=286,
        wall_thickness=(1e-3, 1e-3, 1e-3, 7e-3),
        wall="stainless steel",
        fouling=1e-4,
    ),
    "wall: a table of the user's own": evaporator(
        fluid={"table": TABLE, "name": "R134a", "M": 0.10203, "T_crit": 374.21, "p_crit": 4.059e6},
        T_sat=280,
        x_in=0.2,
        G=150,
        length=(1, 6),
        T_wall=310,
    ),
    "wall: a method without a solution": evaporator(
        methods="boiling.jung_1989", T_sat=278, x_in=0, G=100, length=0.5, T_wall=(280, 300)
    ),
    "air: a condenser through three zones": condenser(
        fluid="R32",
        tube=PIPE,
        T_sat=318,
        T_in=(348, 348, 348, 348, 310),
        G=200,
        subcooling=(5, 5, 0, 15, 5),
        circuits=2,
        **air(308, (20, 300, 20, 20, 20), m_outside=0.1),
    ),
    "air: the inlet's pressure, from the outlet's": evaporator(
        T_dew_out=275, T_in=270, G=(150, 300, 3000), length=8, **air(290, 30)
    ),
    "air: the flow, from a duty and a superheat": evaporator(
        fluid="R290", T_dew=278, T_liquid=313, duty=(900, 900, 2e4), superheat=(5, 20, 5), **air(293, 20)
    ),
    "air: the flow, from a length and a superheat, with fouling": evaporator(
        fluid="R410A", p_out=9e5, x_in=0.2, length=6, superheat=5, fouling=2e-4, **air(293, 20)
    ),
    "air: the flow, from a duty and a length, with two flows or none": evaporator(
        fluid="R410A", T_dew_out=278, x_in=0.2, length=6, duty=(900, 1450, 5000), **air(293, 20)
    ),
    "stream: parallel flow of glycol in an annulus, laminar and turbulent": evaporator(
        tube=PIPE,
        T_sat=272,
        x_in=0.2,
        G=200,
        length=5,
        arrangement="parallel",
        fouling=1e-4,
        secondary="MEG-30%",
        T_secondary=(285, 285, 500, 285),
        m_secondary=(0.02, 0.3, 0.3, 0.3),
        D_annulus=(0.016, 0.016, 0.016, 0.0085),
    ),
    "stream: counter flow through a condenser, down to a trickle": condenser(
        tube=PIPE,
        T_sat=313,
        T_in=330,
        G=150,
        length=10,
        **water(298, (0.1, 3e-3, 1e-3), h_secondary=5000),
        steps=6,
    ),
    "stream: sizing an evaporator in counter flow, which may starve or freeze": evaporator(
        tube=PIPE,
        T_sat=(278, 278, 262),
        x_in=0.2,
        G=150,
        superheat=4,
        **water((290, 290, 280), (0.1, 0.01, 0.03), D_annulus=0.016),
    ),
    "stream: the flow, from a length and a quality": condenser(
        tube=PIPE, T_sat=313, x_in=0.9, length=4, x_out=0.2, **water(298, 0.05, h_secondary=5000)
    ),
    "second try: a flow above the scan": condenser(
        methods="condensation.cavallini_2006",
        fluid="R125",
        tube=fb.Plain(8.457e-3),
        p_sat=4.443e5,
        x_in=0.7695,
        T_wall=242.68,
        length=15.44,
        x_out=-0.12,
    ),
    "second try: flashing undoes much of a condenser's work": condenser(
        methods="condensation.shah_2009",
        fluid="R236fa",
        tube=fb.Plain(5.744e-3, wall_thickness=4e-4),
        p_sat=2.7857e5,
        x_in=0.4731,
        duty=(123.1, 142.58),
        x_out=(0.42395, 0.42717),
        steps=6,
        **water(294.2, 0.01732, h_secondary=2222),
    ),
    "second try: liquid that pinches at its bubble point": evaporator(
        methods="boiling.thome_kattan_favrat_1997",
        fluid="R23",
        tube=fins(6.915e-3),
        p_sat=3.3336e6,
        T_in=282.06,
        G=1250,
        length=21,
        steps=50,
        **water(289.55, 0.1707, h_secondary=16265),
    ),
    "bundle: flux": bundle(rows=(3, 3, 2, 2.5), q=(15e3, 2e5, 0, 15e3), tubes_per_row=4),
    "bundle: a fouled wall": bundle(
        rows=3, T_wall=(281, 290, 275, 281), wall_thickness=(1e-3, 1e-3, 1e-3, 0.01), k_wall=50, fouling=5e-5
    ),
    "bundle: water, which may run the shell dry or freeze": bundle(
        rows=4,
        T_sat=(277.6, 277.6, 265),
        G=(25, 4, 25),
        tubes_per_row=2,
        explained=True,
        wall_thickness=1e-3,
        fouling=5e-5,
        **water((286, 295, 275), (0.3, 0.3, 0.003)),
    ),
}
