"""`fastboil methods` and `fastboil tubes`, and the example of a user's correlation."""

import inspect
import runpy
from pathlib import Path

import pytest

import fastboil as fb
from fastboil.catalogue.formula_text import formula_of, reached_from
from fastboil.cli import main
from fastboil.declarations import registry
from fastboil.tubes import KINDS

ROOT = Path(__file__).parents[2]


@pytest.fixture
def output(capsys):
    def run(*words):
        assert main(words) == 0
        return capsys.readouterr().out

    return run


def test_the_printed_formula_and_its_helpers_lack_nothing():
    """Whatever code of the catalogue a formula's bytecode names is among what is printed."""
    for method in registry.built_in_methods():
        formula = formula_of(method)
        printed = "\n".join(each.source for each in (formula, *reached_from(formula)))
        assert formula.method is method
        for helper in inspect.getclosurevars(method.formula).globals.values():
            if inspect.isfunction(helper) and helper.__module__.startswith("fastboil.correlations"):
                assert f"def {helper.__name__}(" in printed, method.name


def test_helpers_are_named_and_printed_when_asked_for(output):
    brief, whole = (output("methods", "boiling.cavallini_1999", *more) for more in ([], ["--helpers"]))
    assert "def cavallini_1999(" in brief
    assert "h_cooper" in brief.partition("It also uses")[2]
    assert "def h_cooper(" not in brief
    assert "def h_cooper(" in whole
    assert "def h_cooper(" in output("methods", "boiling.cavallini_1999", "--markdown")


def test_a_family_lists_its_own_methods(output):
    listed = [line.split()[0] for line in output("methods", "void").splitlines() if "." in line[:6]]
    assert listed == [method.name for method in registry.built_in_methods() if method.family == "void"]


def test_one_method_is_described(output):
    text = " ".join(output("methods", "boiling.cavallini_1999").split())
    for fact in ("Heat and Technology", "helix angle from 0° to 30°", "fin-tip", "Silver-Bell"):
        assert fact in text
    assert "`G < 500` changes" in text.partition("jumps")[2]
    assert "sukruc/htp-dp" in text.partition("measured error")[2]


def test_every_kind_and_named_tube_is_listed(output):
    text = output("tubes")
    assert all(f"\n{kind}(" in text for kind in KINDS)
    assert all(f"\n{name}: " in text for name in fb.tube_names())


def test_one_tube_shows_its_assumptions_and_methods(output):
    text = output("tubes", "SS-EHT-HX")
    assert "Assumed" in text
    assert "boiling.wang_2023" in text
    assert "boiling.cavallini_1999" not in text
    assert "boiling.cavallini_1999" in output("tubes", "microfin")


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        (("methods", "boiling.cavalini_1999"), "boiling.cavallini_1999"),
        (("methods", "boilng"), "'boiling'"),
        (("tubes", "Cu-EHTc"), "Cu-EHT"),
        (("tubes", "microfins"), "'Microfin'"),
    ],
)
def test_a_misspelt_name_gets_a_suggestion(words, hint, capsys):
    assert main(words) == 2
    assert hint in capsys.readouterr().err


def test_the_own_correlation_example_runs(capsys, monkeypatch):
    monkeypatch.setitem(registry.USERS, "boiling.my_lab_2026", None)  # so that it is removed afterwards
    declared = runpy.run_path(str(ROOT / "examples" / "own_correlation.py"))
    point = {"G": 300, "x": 0.5, "q": 1e4}
    swept = (
        declared["ds"].h.sel(h_method="boiling.my_lab_2026").isel(helix_angle=0).sel(point, method="nearest")
    )
    tube = fb.Microfin(8.92e-3, 0.2e-3, 60, 7, 50)
    single = fb.evaluate(declared["my_lab_2026"], fluid="R134a", T_sat=278.15, tube=tube, **point)
    assert float(swept) == pytest.approx(single, rel=1e-10)
    assert "boiling.my_lab_2026" in capsys.readouterr().out
