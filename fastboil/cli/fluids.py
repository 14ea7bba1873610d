"""List the fluids, or describe one."""

import argparse
import textwrap
from typing import TYPE_CHECKING

from fastboil.cli import printable
from fastboil.errors import InputError
from fastboil.wording import percent

if TYPE_CHECKING:
    from fastboil.fluids import Fluid

_NEEDED = ("rho_l", "rho_v", "mu_l", "mu_v", "k_l", "k_v", "cp_l", "cp_v", "h_lv", "sigma")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "fluid", nargs="?", help="a name or a saturation table's file, to describe that fluid"
    )
    parser.add_argument("--all", action="store_true", help="also list those that are tabulated on first use")
    state = parser.add_mutually_exclusive_group()
    state.add_argument("--T-sat", "--T_sat", metavar="T", help="show properties here, such as '5 degC'")
    state.add_argument("--p-sat", "--p_sat", metavar="P", help="show properties here, such as '3.5 bar'")
    state.add_argument("--T-dew", "--T_dew", metavar="T", help="show properties at this dew point")
    parser.add_argument("--x", help="a blend's mass quality, from 0 to 1")


def run(args: argparse.Namespace) -> None:
    from fastboil.fluids import get_fluid, saturation

    state = {name: getattr(args, name) for name in ("T_sat", "p_sat", "T_dew", "x")}
    has_state = any(value is not None for value in state.values())
    if args.fluid is None and has_state:
        raise InputError("Name the fluid too, as in: fastboil fluids R134a --T-sat '5 degC'")
    if args.fluid is None:
        _list(args.all)
    elif has_state:
        _show(repr(saturation(args.fluid, **state)).split("\n"))
    else:
        _describe(get_fluid(args.fluid))


def _list(everything: bool) -> None:
    from fastboil.fluids import fluid_names, get_fluid

    shipped = fluid_names(shipped_only=True)
    print(f"{'fluid':<12}{'kind':<18}{'T_sat [K]':<16}{'p_sat [kPa]':<17}lacks")
    for fluid in map(get_fluid, shipped):
        T = f"{fluid.T_range[0]:.1f} to {fluid.T_range[1]:.1f}"
        p = f"{fluid.p_range[0] / 1e3:.3g} to {fluid.p_range[1] / 1e3:.0f}"
        lacks = [name for name in _NEEDED if not fluid.has(name)]
        lacks += [f"some {name}" for name in _partial(fluid)]
        kind = f"{_kind(fluid)} *" if fluid.caveats else _kind(fluid)
        print(f"{fluid.name:<12}{kind:<18}{T:<16}{p:<17}{', '.join(lacks)}".rstrip())
    print("* It, or a component, has a property that is over 5 % off. `fastboil fluids NAME` says which.")
    others = [name for name in fluid_names() if name not in shipped]
    print(f"\n{len(others)} more are tabulated with CoolProp on first use", end="")
    listed = textwrap.fill(", ".join(others), 100, break_on_hyphens=False)
    print(f":\n{listed}" if everything else "; --all lists them.")
    print("A blend can also be given by its mass fractions, and any fluid by a table of your own.")


def _describe(fluid: "Fluid") -> None:
    from fastboil.fluids.names import entries
    from fastboil.quantities import QUANTITIES

    entry = entries().get(fluid.name)
    lines = {
        "also called": ", ".join(entry.spellings if entry else ()),
        "by mass": ", ".join(f"{name} {percent(share, 'g')}" for name, share in fluid.composition.items()),
        "source": fluid.table.facts["source"],
        "caution": "; ".join(fluid.caveats),
        "T_sat": f"{fluid.T_range[0]:.2f} to {fluid.T_range[1]:.2f} K",
        "p_sat": f"{fluid.p_range[0]:.0f} to {fluid.p_range[1]:.0f} Pa",
    }
    for name in ("M", "T_crit", "p_crit"):
        known = name in fluid.table.facts
        lines[name] = f"{getattr(fluid, name):.7g} {QUANTITIES[name].unit}" if known else "not given"
    lines["lacks"] = ", ".join(name for name in _NEEDED if not fluid.has(name))
    for name, spans in _partial(fluid).items():
        lines[name] = "only from " + ", ".join(f"{low:.1f} to {high:.1f} K" for low, high in spans)
    _show([f"{fluid.name}: {_kind(fluid)}", *(f"  {key:<13}{text}" for key, text in lines.items() if text)])


def _show(lines: list[str]) -> None:
    print("\n".join(map(printable, lines)))


def _partial(fluid: "Fluid") -> dict[str, list[tuple[float, float]]]:
    spans = {name: fluid.spans(name) for name in _NEEDED if fluid.has(name)}
    return {name: found for name, found in spans.items() if found != [fluid.T_range]}


def _kind(fluid: "Fluid") -> str:
    if fluid.zeotropic:
        return "zeotrope"
    return "near-azeotrope" if fluid.has("glide") else "pure"
