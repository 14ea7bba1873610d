"""All that is known of a method, in words: what `fastboil methods NAME` and the catalogue show."""

from fastboil.advice.accuracy import measured_errors
from fastboil.advice.jumps import Jump, jumps
from fastboil.advice.sentences import limit_in_words
from fastboil.declarations.limits import AUTHORS
from fastboil.declarations.method import Method, Mixture
from fastboil.evaluation.ranges import limits_of
from fastboil.flags import Flag
from fastboil.tubes import IN_TUBE
from fastboil.units.display import UnitSystem
from fastboil.wording import LIMIT_NAMES, ROUNDS_TO_ALL, joined, percent

_CORRECTIONS = {
    Mixture.OWN: "the authors' own factor",
    Mixture.THOME: "Thome's factor on nucleate boiling",
    Mixture.SILVER_BELL_GHALY: "Silver-Bell-Ghaly",
    Mixture.SHAH: "Shah's correction of both terms",
    Mixture.INCLUDED: "it was fitted to zeotropes, and needs no correction",
}


def tubes_in_brief(method: Method) -> str:
    """The kinds of tube that it suits. A star marks a kind on which it gives only an estimate."""
    if set(method.tubes) == set(IN_TUBE) and not method.estimate_on:
        return "all, inside"
    return _tubes(method, "*")


def facts_of(method: Method, units: UnitSystem = "metric") -> dict[str, list[str]]:
    """The paragraphs of an entry, by their label. Code is between backticks."""
    stated = [str(accuracy) for accuracy in method.accuracy]
    measured = [str(error) for error in measured_errors(method)]
    facts = {
        "reference": [method.reference],
        "confirmation": [str(method.provenance)],
        "tubes": [_tubes(method, " (estimate)")],
        **_limits(method, units),
        "stated accuracy": stated or ["none was found in a source"],
        "measured error": measured or ["none; fastboil has not held it against measurements"],
        "jumps": _jumps(method),
        "basis": [_basis(method)],
        "zeotropes": [joined(words for kind, words in _CORRECTIONS.items() if kind in method.mixture)],
        "constants": [_constants(method)],
        "responds to": [", ".join(sorted(method.responds_to, key=str.casefold))],
        "notes": [method.notes],
    }
    return {label: paragraphs for label, paragraphs in facts.items() if any(paragraphs)}


def _tubes(method: Method, estimate_mark: str) -> str:
    names = []
    for kind in method.tubes:
        names.append(kind.__name__ + estimate_mark if kind in method.estimate_on else kind.__name__)
    return ", ".join(names)


def _basis(method: Method) -> str:
    if all(kind.TRAITS.is_bundle for kind in method.tubes):
        return "outer diameter; G on the narrowest gap"
    return method.basis.description


def _constants(method: Method) -> str:
    described = []
    for name, constant in method.constants.items():
        text = name if callable(constant.default) else f"{name} = {constant.default:g}"
        described.append(f"{text} ({constant.meaning})" if constant.meaning else text)
    return "; ".join(described)


def _limits(method: Method, units: UnitSystem) -> dict[str, list[str]]:
    """One paragraph for the authors' limits, one for fastboil's, and so on."""
    by_owner: dict[str, list[str]] = {whose: [] for whose in LIMIT_NAMES}
    for limit, kinds in limits_of(method).items():
        if limit.flag == Flag.OUT_OF_RANGE:
            text = limit_in_words(limit, units)
            if len(kinds) < len(method.tubes):
                text += f" ({', '.join(kind.__name__ for kind in kinds)})"
            by_owner[limit.whose].append(text)
    if not by_owner[AUTHORS]:
        by_owner[AUTHORS].append("none were found in a source")
    return {LIMIT_NAMES[whose].heading: ["; ".join(texts)] for whose, texts in by_owner.items()}


def _jumps(method: Method) -> list[str]:
    if method.variable == "regime":
        return ["at each boundary between patterns"]
    return [_jump_in_words(jump) for jump in jumps(method)] or ["none found"]


def _jump_in_words(jump: Jump) -> str:
    where = f"Where `{jump.condition}` changes in `{jump.function}`"
    median, largest = _size_in_words(jump.median), _size_in_words(jump.largest)
    if median == largest:
        return f"{where}: by {median}."
    return f"{where}: typically by {median}, and at most by {largest}."


def _size_in_words(size: float) -> str:
    """From 100 % upward it is given as a factor, to two significant figures."""
    if size < ROUNDS_TO_ALL:
        return percent(size)
    factor = float(f"{size + 1:.2g}")
    return f"a factor of {factor:g}"
