"""The manual's catalogue of methods: an overview, a page for each family, and one for the helpers."""

from fastboil.catalogue import markdown
from fastboil.declarations.registry import built_in_methods


def catalogue_pages() -> dict[str, str]:
    """The text of each page, by its path in the manual."""
    methods = built_in_methods()
    overview = [markdown.INTRODUCTION]
    pages = {}
    for family, members in markdown.by_family(methods).items():
        overview.append(f"## {family}\n\n{markdown.overview_table(members, _address_from_top)}")
        head = f"# The {family} methods\n\nThe [catalogue](../catalogue.md) explains each line of an entry.\n"
        entries = [markdown.method_section(method, _address_in_folder, "##") for method in members]
        pages[_address_from_top(family)] = "\n".join([head, *entries])
    helpers = markdown.helpers_section(methods, _address_in_folder, "#")
    pages[_address_from_top(markdown.HELPERS_PAGE)] = helpers
    pages["catalogue.md"] = "\n".join(overview)
    return pages


def _address_in_folder(name: str) -> str:
    return f"{name}.md"


def _address_from_top(name: str) -> str:
    return f"catalogue/{name}.md"
