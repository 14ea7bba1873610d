"""What laboratories, REFPROP and the NIST WebBook call each quantity. Case and punctuation do not count."""

from fastboil.quantities import QUANTITIES


def _measured(*names: str) -> list[str]:
    words = ("exp", "experimental", "meas", "measured")
    return [
        *names,
        *(f"{a} {b}" for name in names for word in words for a, b in ((name, word), (word, name))),
    ]


def _averaged(*names: str) -> list[str]:
    words = ("mean", "average", "avg", "ave", "av", "local")
    return [f"{a} {b}" for name in names for word in words for a, b in ((name, word), (word, name))]


def _phase(phase: str, *names: str) -> list[str]:
    words = {"l": ("l", "f", "liq", "liquid"), "v": ("v", "g", "vap", "vapor", "vapour", "gas")}[phase]
    before = [
        form.format(word) for word in words[2:] for form in ("{}", "{} phase", "sat {}", "saturated {}")
    ]
    return [f"{name} {word}" for name in names for word in words] + [
        f"{word} {name}" for name in names for word in before
    ]


_OF_EACH_PHASE = {
    "rho": ("rho", "density", "dens"),
    "v": ("v", "volume", "specific volume", "spec volume", "sp vol"),
    "mu": ("mu", "eta", "viscosity", "visc", "dynamic viscosity"),
    "k": ("k", "lambda", "conductivity", "thermal conductivity", "therm cond"),
    "cp": ("cp", "specific heat", "heat capacity", "specific heat capacity"),
    "h": ("h", "i", "enthalpy", "specific enthalpy"),
}
_T_SAT = ["T sat", "sat temp", "sat temperature", "saturation temp", "saturation temperature", "temp sat"]
_PROCESSES = ("evaporating", "evaporation", "condensing", "condensation")
_HTC = ("htc", "heat transfer coefficient")
_OF_THE_AIR = ("atmospheric", "ambient", "barometric")
_P_SAT = ["p sat", "sat pressure", "saturation pressure"]

_USUAL: dict[str, list[str]] = {
    "G": _measured("G", "mass flux", "mass velocity", "refrigerant mass flux", "G r", "G ref"),
    "x": _measured("x", "quality", "vapor quality", "vapour quality", "dryness fraction")
    + _averaged("x", "quality", "vapor quality", "vapour quality")
    + ["x m", "mass quality", "vapor mass fraction", "vapour mass fraction"],
    "q": _measured("q", "heat flux", "wall heat flux", "q flux", "q w", "q wall"),
    "dT": [
        "delta T",
        "dT sat",
        "delta T sat",
        "dT wall",
        "delta T wall",
        "wall superheat",
        "wall subcooling",
    ],
    "T_sat": [*_T_SAT, "T evap", "T cond", *(f"{process} temperature" for process in _PROCESSES)],
    "p_sat": [*_P_SAT, "p evap", "p cond", *(f"{process} pressure" for process in _PROCESSES)],
    "D": [
        *("D i", "D in", "D inner", "D r", "D root", "diam", "dia", "diameter", "tube diameter"),
        *("inner diameter", "inside diameter", "internal diameter", "root diameter", "fin root diameter"),
        *("inner dia", "inside dia", "tube inner diameter", "inner tube diameter", "tube inside diameter"),
    ],
    "fin_height": ["e f", "e fin", "h fin"],
    "n_fins": ["n f", "n fin", "fins", "fin count", "fin number", "no of fins"],
    "helix_angle": ["helix", "spiral angle"],
    "apex_angle": ["apex", "fin angle"],
    "D_outer": ["D o", "D out", "OD", "outside diameter", "external diameter"],
    "roughness": ["wall roughness", "surface roughness"],
    "area_ratio": ["area enhancement", "area enhancement ratio"],
    "h": _measured(
        "h", "htc", "h tp", "heat transfer coefficient", "heat transfer coeff", "heat transfer coef"
    ),
    "dpdz": _measured(
        "dpdz", "dpdl", "dpdx", "dpdz f", "dpdz fr", "dpdz fric", "frictional pressure gradient"
    ),
    "void": _measured("void", "void fraction"),
    "q_chf": _measured("CHF", "q CHF", "q crit", "q cr", "critical heat flux", "burnout heat flux"),
    "x_dryout": _measured("x dryout", "x di", "x do", "x crit", "x cr", "dryout quality", "critical quality"),
    "regime": _measured("pattern", "flow pattern", "flow regime", "observed pattern"),
    "inlet_subcooling": ["inlet subcooling enthalpy", "delta h in", "delta h sub", "dh in", "dh sub"],
    "T": [*_T_SAT, "liquid phase temperature", "bubble temperature", "bubble point", "T bubble"],
    "p": [*_P_SAT, "liquid phase pressure", "bubble pressure", "p bubble"],
    "h_lv": [
        *("h fg", "h lg", "i fg", "i lv", "heat of vapor", "heat of vap", "latent heat of vaporization"),
        *(f"{a} of {b}" for a in ("heat", "enthalpy") for b in ("vaporization", "vaporisation")),
    ],
    "sigma": ["surf tension", "surf tension l", "surface tension l"],
    "M": ["molecular weight", "mol mass", "mol wt", "molecular mass"],
    "T_crit": ["T cr", "critical temp"],
    "p_crit": ["p cr"],
    "length": ["test section length", "heated length", "L heated"],
    "T_wall": ["T w", "wall temp"],
    "x_in": ["x inlet", "quality in"],
    "x_out": ["x outlet", "quality out", "exit quality"],
    "p_atmosphere": ["p atm", "p amb", "p baro", "barometer", *(f"{a} pressure" for a in _OF_THE_AIR)],
    "fluid": ["refrigerant", "working fluid", "fluid name"],
    "tube": ["tube type", "tube name", "tube kind"],
} | {f"{stem}_{phase}": _phase(phase, *names) for stem, names in _OF_EACH_PHASE.items() for phase in "lv"}

# Names with other meanings too. They count only with a fitting unit, and yield to the names above.
LOOSE: dict[str, list[str]] = {
    "T_sat": ["T", "T s", "temperature", "temp", *_averaged("T sat")],
    "p_sat": ["p", "p s", "pressure", *_averaged("p sat")],
    "G": _averaged("G", "mass flux"),
    "q": _averaged("q", "heat flux"),
    "T": ["temperature", "temp"],
    "D": ["ID", "tube ID"],
    "h": ["alpha", "alpha exp", "h i", "h r", "h ref", "h evap", "h boil", "h cond", *_averaged("h", *_HTC)]
    + [f"{process} {name}" for process in (*_PROCESSES, "boiling", "flow boiling") for name in _HTC],
    "dpdz": ["pressure gradient", "dp", "delta p", "pressure drop", "frictional pressure drop"],
    "length": ["L"],
    "duty": ["Q"],
    "T_crit": ["T c"],
    "p_crit": ["p c"],
    "M": ["MW"],
}


def usual_names(name: str) -> list[str]:
    in_words = [QUANTITIES[name].long_name] if name in QUANTITIES else []
    return in_words + _USUAL.get(name, [])
