"""Seeded families of tubes over wide ranges, and their round trips between flow, duty, length and outlet."""

import itertools
import math
import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

import fastboil as fb
from fastboil.fluids import get_fluid

SURROUNDINGS = ("flux", "wall", "air", "moving air", "parallel", "counter")
METHODS = {
    (True, False): [
        "shah_2022",
        "gungor_winterton_1987",
        "liu_winterton_1991",
        "kim_mudawar_2013",
        "kattan_1998",
    ],
    (True, True): ["cavallini_1999", "thome_kattan_favrat_1997", "hamilton_2008"],
    (False, False): ["shah_2009", "cavallini_2006", "dobson_chato_1998", "thome_2003"],
    (False, True): ["cavallini_2009", "cavallini_2000"],
}
FLUIDS = [
    name
    for name in fb.fluid_names(shipped_only=True)
    if all(get_fluid(name).has(needed) for needed in ("mu_l", "k_l", "mu_v", "k_v", "sigma"))
]
PAIRS = list(itertools.combinations(("G", "duty", "length", "outlet"), 2))
WORST_CONDITION = 30  # a pair fixes a design if 1 % in it moves the flow and the length by under 30 %
FAILED = ("unsolved", "wrong")
CLOSE = 0.01  # sizing and rating place their steps differently, which shows where a method jumps


@dataclass
class Family:
    """Designs that share a fluid, a method and the names of their inputs. `seed` chooses all of it."""

    seed: int
    count: int
    steps: int = 50

    def __post_init__(self):
        rng = self.rng = np.random.default_rng(self.seed)
        self.fluid = FLUIDS[self.seed % len(FLUIDS)]
        self.surroundings = SURROUNDINGS[(self.seed + self.seed // len(FLUIDS)) % len(SURROUNDINGS)]
        self.boiling, self.finned, self.at_outlet, self.by_quality, saturated = rng.random(5) < 0.5
        self.sign = 1 if self.boiling else -1
        family = "boiling" if self.boiling else "condensation"
        self.method = f"{family}.{rng.choice(METHODS[self.boiling, self.finned])}"
        self.beyond = "superheat" if self.boiling else "subcooling"
        self.outlet = "x_out" if self.by_quality else self.beyond
        self.words = {}
        if self.surroundings in ("parallel", "counter"):
            self.words = {"secondary": "water", "arrangement": self.surroundings}
        self.numbers = self._draw(saturated)

    def __str__(self):
        inlet = next(name for name in ("x_in", "T_in", "T_liquid") if name in self.numbers)
        pressure = "p_out" if self.at_outlet else "p_sat"
        return f"{self.seed} {self.fluid} {self.method} {self.surroundings} {inlet} {pressure} {self.outlet}"

    def spread(self, low, high):
        return np.exp(self.rng.uniform(math.log(low), math.log(high), self.count))

    def _draw(self, saturated):
        table, rng = get_fluid(self.fluid), self.rng
        p = self.spread(max(0.01 * table.p_crit, 2 * table.p_range[0]), 0.6 * table.p_crit)
        if self.words:  # the water must stay liquid
            low, high = (table.at(T_sat=np.clip(T, *table.T_range)).p for T in (280.0, 380.0))
            if low < 0.8 * table.p_range[1] < math.inf and table.T_range[1] > 290:
                p = self.spread(low, min(high, 0.9 * table.p_range[1]))
            else:
                self.surroundings, self.words = "air", {}
        sat = table.at(p_sat=p)
        D, G = self.spread(5e-3, 14e-3) if self.finned else self.spread(1e-3, 20e-3), self.spread(2, 2000)
        numbers = {"p_sat": p, "D": D, "G": G}
        if saturated:
            x = np.where(rng.random(self.count) < 0.3, 0.0, rng.uniform(0, 0.6, self.count))
            numbers["x_in"] = x if self.boiling else 1 - x
        elif not self.boiling:
            numbers["T_in"] = sat.T_dew + self.spread(0.5, 40)
        elif rng.random() < 0.5:
            numbers["T_in"] = np.maximum(sat.T_sat - self.spread(0.5, 15), table.T_range[0] + 0.1)
        else:
            numbers["T_liquid"] = np.minimum(sat.T_sat + self.spread(2, 45), table.T_range[1] - 1)

        difference, flow = self.spread(1, 30), G * math.pi / 4 * D**2
        T = sat.T_dew + difference if self.boiling else sat.T_sat - difference
        conductance = 3000 * math.pi * D
        if self.surroundings == "flux":
            numbers["q"] = self.spread(1e3, 5e4)
        elif self.surroundings == "wall":
            numbers["T_wall"] = T
        elif self.words:
            balanced = flow * sat.h_lv / difference / 4200
            numbers |= {"T_secondary": np.clip(T, 274, 420), "m_secondary": balanced * self.spread(0.01, 100)}
            numbers |= {"h_secondary": self.spread(1e3, 2e4), "wall_thickness": np.full(self.count, 4e-4)}
        else:
            numbers |= {"T_outside": T, "conductance_outside": self.spread(5, 200)}
            if self.surroundings == "moving air":
                numbers["m_outside"] = numbers["conductance_outside"] / 1000 * self.spread(0.3, 10)
            conductance = 1 / (1 / conductance + 1 / numbers["conductance_outside"])
        if "q" in numbers:  # a flux has no pinch, and would heat or cool without end
            length = flow * sat.h_lv / (numbers["q"] * math.pi * D) * self.spread(0.1, 1.1)
        else:
            length = flow * sat.h_lv / (conductance * difference) * self.spread(0.2, 5)
        return numbers | {"length": np.clip(length, 1e-3, 500)}

    def rate(self, numbers, **options):
        """The dataset, with one design after another on the axis `design`."""
        inputs = {name: xr.DataArray(values, dims="design") for name, values in numbers.items()}
        D = inputs.pop("D")
        tube = fb.Microfin(D, 0.2e-3, 50, 18, 40) if self.finned else fb.Plain(D)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            ds = fb.rate(
                self.method,
                fluid=self.fluid,
                tube=tube,
                **inputs,
                **self.words,
                **{"steps": self.steps} | options,
            )
        return ds.squeeze([dim for dim in ds.dims if dim not in ("design", "station")])

    @cached_property
    def rated(self):
        """From the inlet's pressure, the flow and the length."""
        return self.rate(self.numbers, profiles=True)

    @cached_property
    def pinched(self):
        """Where the pressure drop has used up the temperature difference, at some place along the tube."""
        if self.surroundings == "flux":
            return np.zeros(self.count, bool)
        beyond = next(self.rated[name] for name in ("T_stream", "T_wall", "T_outside") if name in self.rated)
        least = (self.sign * (beyond - self.rated["T"])).min("station")
        return (least < 0.1 * abs(self.rated.dT_sat)).values

    @cached_property
    def ordinary(self):
        """The designs that lose under a quarter of their pressure."""
        return (abs(self.rated.dp) < 0.25 * self.rated.p_in).values

    def sizes_of(self, ds):
        return {
            name: ds[self.outlet if name == "outlet" else name].values
            for name in ("G", "duty", "length", "outlet")
        }

    def given(self, sizes, keep):
        """The inputs of the designs `keep`, with other sizes, and the pressure at this family's end."""
        numbers = {name: values for name, values in self.numbers.items() if name not in ("G", "length")}
        if self.at_outlet:
            del numbers["p_sat"]
            numbers["p_out"] = self.rated.p_out.values
        numbers = {name: values[keep] for name, values in numbers.items()}
        return numbers | {self.outlet if name == "outlet" else name: values for name, values in sizes.items()}

    def change(self, ds, keep):
        """Of each size from the first rating, as a share; for the outlet, of the change in quality."""
        first = self.rated.isel(design=keep)
        old, new = self.sizes_of(first), self.sizes_of(ds)
        with np.errstate(all="ignore"):
            changes = {name: np.log(new[name] / old[name]) for name in ("G", "duty", "length")}
            in_quality = (new["outlet"] - old["outlet"]) / abs(first.x_out - first.x_in).values
            if not self.by_quality:
                in_quality *= abs(first.x_out - float(self.boiling)).values / old["outlet"]
        return changes | {"outlet": in_quality}

    @cached_property
    def slopes(self):
        """Of each size by the flow and by the length, from either side, for the ordinary designs."""
        keep = self.ordinary
        slopes = {name: np.full((2, self.count, 2), np.nan) for name in ("G", "duty", "length", "outlet")}
        for (side, nudge), (column, by) in itertools.product(
            enumerate((-0.02, 0.02)), enumerate(("G", "length"))
        ):
            sizes = {name: self.numbers[name][keep] for name in ("G", "length")}
            sizes[by] = sizes[by] * math.exp(nudge)
            for name, change in self.change(self.rate(self.given(sizes, keep)), keep).items():
                slopes[name][side, keep, column] = change / nudge
        return slopes

    def condition(self, pair):
        """How much the flow and the length move with the pair. At a turning point it has no bound."""
        if pair == ("G", "length"):
            return np.where(self.ordinary, 1.0, np.inf)
        (a, b), (c, d) = (np.moveaxis(self.slopes[name], -1, 0) for name in pair)
        with np.errstate(all="ignore"):
            determinant = a * d - b * c
            worst = (np.maximum(abs(b) + abs(d), abs(a) + abs(c)) / abs(determinant)).max(axis=0)
        return np.where(determinant[0] * determinant[1] > 0, worst, np.inf)

    def round_trip(self, pair):
        """The designs that this pair can ask for, their rating, and a word for what became of each."""
        sizes = self.sizes_of(self.rated)
        keep = self.ordinary & (sizes["duty"] > 0)
        if self.at_outlet and not self.boiling and "x_in" in self.numbers:  # else it is refused, in words
            keep &= self.rated["flags"].values & fb.RatingFlag.TEMPERATURE_CROSS == 0
        if "outlet" in pair and self.by_quality:
            keep &= (self.sign * (self.rated.x_out - self.rated.x_in) > 0).values & (
                abs(sizes["outlet"] - 0.5) < 1.5
            )
        elif "outlet" in pair:
            keep &= (sizes["outlet"] > 0) & (sizes["outlet"] < 200)
        if not keep.any() or (pair == ("duty", "length") and self.surroundings == "flux"):
            return None
        found = self.rate(self.given({name: sizes[name][keep] for name in pair}, keep))
        solved, condition = found.dp.notnull().values, self.condition(pair)[keep]
        again = {name: np.where(solved, found[name], sizes[name][keep]) for name in ("G", "length")}
        misses = self.change(self.rate(self.given(again, keep)), keep)
        is_root = np.maximum(*(abs(misses[name]) for name in pair)) < CLOSE
        is_same = np.maximum(abs(misses["G"]), abs(misses["length"])) < CLOSE * condition
        flags = found["flags"].values
        is_fixed = condition <= WORST_CONDITION
        is_beyond_a_pinch = self.pinched[keep] & ("length" not in pair)
        outcomes = {
            "not fixed, unsolved": ~is_fixed & ~solved,
            "not fixed": ~is_fixed & is_root,
            "beyond a pinch, unsolved": is_beyond_a_pinch & ~solved,
            "beyond a pinch, missed": is_beyond_a_pinch & ~is_root,
            "unsolved": ~solved,
            "same": is_same & is_fixed & (abs(found.dp / self.rated.dp[keep] - 1).values < 0.05 * condition),
            "wrong": ~is_root,
            "other root, flagged": flags & fb.RatingFlag.SECOND_SOLUTION > 0,
            "shorter tube": misses["length"] < -CLOSE * condition,
            "slower flow": misses["G"] < -CLOSE,
        }
        return keep, found, np.select(list(outcomes.values()), list(outcomes), "faster flow")
