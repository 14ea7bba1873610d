"""The manual against the product: its code runs, its printed results hold, and its links lead somewhere."""

import ast
import contextlib
import io
import re
import runpy
import shutil
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import pytest

from fastboil.declarations import method, registry

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW_PAGES = ("optimisation.md", "recipes.md")
TUTORIAL = ROOT / "docs" / "tutorial.md"
EXAMPLES = sorted(path for path in (ROOT / "examples").rglob("*") if path.suffix in (".toml", ".py"))
FENCED = re.compile(r"^ *```.*?^ *```$", re.DOTALL | re.MULTILINE)
PYTHON = re.compile(
    r"(?P<skip><!-- not run -->\s*)?^```python\n(?P<code>.*?)^```$(\s*^```text\n(?P<printed>.*?)^```$)?",
    re.DOTALL | re.MULTILINE,
)


def name_of(path):
    return path.relative_to(ROOT).as_posix()


def read(path):
    return path.read_text(encoding="utf-8")


def blocks(page):
    return [block for block in PYTHON.finditer(read(page)) if not block["skip"]]


@pytest.fixture
def run_page(tmp_path, monkeypatch):
    """Runs a page from top to bottom, and gives its names and what each block printed."""
    for folder in ("examples", "tests/formats"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "USERS", {})
    monkeypatch.setattr(method, "USERS", registry.USERS)  # a page's own correlations stay on that page

    def run(page):
        names, printed = {"__name__": "__main__"}, []
        for block in blocks(page):
            above = "\n" * block.string.count("\n", 0, block.start("code"))  # for a traceback's line numbers
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(compile(above + block["code"], page, "exec"), names)
            printed.append(output.getvalue())
        return names, printed

    return run


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] if page.name in SLOW_PAGES else [])
        for page in PAGES
        if page != TUTORIAL and blocks(page)
    ],
    ids=name_of,
)
def test_the_code_of_a_page_runs(page, run_page):
    run_page(page)


def test_the_tutorial_prints_what_it_quotes_and_its_conclusions_hold(run_page):
    """Regression pins: the page's own figures."""
    names, printed = run_page(TUTORIAL)
    assert printed == [block["printed"] for block in blocks(TUTORIAL)]

    h, rated, best = names["spread"].h_mean, names["rated"].squeeze(), names["best"]
    finned, length = ["50 fins", "70 fins"], rated.length
    assert (h.sel(tube=finned) / h.sel(tube="plain")).values == pytest.approx(2.2, abs=0.2)
    mean = length.mean("h_method")
    assert (mean.sel(tube=finned) / mean.sel(tube="plain")).values == pytest.approx(2 / 3, abs=0.03)
    assert (rated.share_outside.sel(tube=finned).min() > 0.5).item()
    between_tubes = abs(mean.sel(tube=finned).diff("tube")).item()
    assert (length.max("h_method") - length.min("h_method") > between_tubes).all()
    assert sorted((best.own_n_fins > best.n_fins).values) == [False, True, True, True, True]


def anchors(page):
    """As GitHub derives them from headings."""
    headings = re.findall(r"^#+ (.*)$", FENCED.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-") for heading in headings}


def links(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", read(page)))
    return [unquote(link) for link in re.findall(r"\]\(([^)\s]+)\)", prose) if ":" not in link]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_images_and_named_examples_exist(page):
    broken = [name for name in re.findall(r"\bexamples/[\w/.]*\w", read(page)) if not (ROOT / name).exists()]
    for link in dict.fromkeys(links(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


@cache
def strings_of_tests():
    """For each test module, its names, its strings, and its f-strings filled with each of those."""
    found = []
    for module in (ROOT / "tests").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(read(module))))
        words = {n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)}
        templates = {
            "".join(part.value if isinstance(part, ast.Constant) else "\0" for part in node.values)
            for node in nodes
            if isinstance(node, ast.JoinedStr)
        }
        filled = {t.replace("\0", word) for t in templates if t.endswith((".toml", ".py")) for word in words}
        names = {node.id.lower() for node in nodes if isinstance(node, ast.Name)}  # such as RIGS
        found.append(names | {part for text in words | filled for part in text.split("/")})
    return found


@pytest.mark.parametrize("example", EXAMPLES, ids=name_of)
def test_some_test_names_each_example(example):
    assert any({example.parent.name, example.name} <= strings for strings in strings_of_tests())


def test_the_simulated_measurements_are_what_their_script_prints(capsys):
    runpy.run_path(str(ROOT / "examples/measured/simulate.py"))
    assert capsys.readouterr().out == read(ROOT / "examples/measured/simulated_boiling.csv")
