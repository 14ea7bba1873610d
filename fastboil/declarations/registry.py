"""The catalogue of methods, by name."""

from fastboil.declarations.method import BUILT_IN, USERS, VARIABLE_OF_FAMILY, Method, load_catalogue
from fastboil.errors import InputError, suggest, suggests_keywords
from fastboil.tubes import Tube

_LONGEST_NAME = 200  # characters that are repeated in a message
_MOST_OFFERED = 4


def built_in_methods() -> list[Method]:
    load_catalogue()
    families = list(VARIABLE_OF_FAMILY)
    return sorted(BUILT_IN.values(), key=lambda method: (families.index(method.family), method.name))


def _similar_names(name: str) -> str:
    """A sentence that offers the methods whose authors begin like this name's, or else a likely spelling."""
    known = [*BUILT_IN, *USERS]
    authors = name.rpartition(".")[2].lower()
    completed = [repr(full_name) for full_name in known if f".{authors}" in full_name]
    if 0 < len(completed) <= _MOST_OFFERED:
        return f" Did you mean {' or '.join(completed)}?"
    return suggest(name, [*known, *VARIABLE_OF_FAMILY])


def find_method(name: str) -> Method:
    load_catalogue()
    found = BUILT_IN.get(name) or USERS.get(name)
    if found is None:
        name = name[:_LONGEST_NAME]
        raise InputError(f"There is no method {name!r}.{_similar_names(name)} `fastboil methods` lists them.")
    return found


@suggests_keywords
def methods(family: str | None = None, *, tube: Tube | None = None) -> list[Method]:
    """The catalogue, with the user's own correlations last.

    Parameters
    ----------
    family : str, optional
        Only the methods of this family, such as "boiling".
    tube : Tube, optional
        Only the methods that suit this tube.

    Returns
    -------
    list of Method
    """
    if family is not None and family not in VARIABLE_OF_FAMILY:
        raise InputError(f"There is no family {family!r}.{suggest(family, VARIABLE_OF_FAMILY)}")
    return [
        method
        for method in (*built_in_methods(), *USERS.values())
        if family in (None, method.family) and (tube is None or method.suits(tube))
    ]
