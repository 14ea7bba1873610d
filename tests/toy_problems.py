"""Optimisation problems whose models are plain NumPy formulas, so that their answers are known on paper."""

from types import SimpleNamespace

import numpy as np

import fastboil as fb
from fastboil.jobs.limits import read_limits
from fastboil.quantities import Quantity
from fastboil.studies.optimisation.case_models import Case, ModelGroup
from fastboil.studies.optimisation.prediction import Cause
from fastboil.studies.optimisation.predictor import Predictor
from fastboil.studies.optimisation.problem import Objective, Problem
from fastboil.studies.optimisation.space import count_of, designs_at, first_look, read_space

TUBE = fb.Microfin(D=8.92e-3, fin_height=0.2e-3, n_fins=60, helix_angle=18, apex_angle=50)
PROVENANCE = fb.methods()[0].provenance
IMPOSSIBLE = Cause("impossible", "", "it must fit")


def range_of(method, text="u up to 5", case=""):
    return Cause("range", f"boiling.{method}", text, case)


def pure_number(name):
    return Quantity(name, "1", name)


def toy_method(name, formula=None, tubes=(fb.Microfin,)):
    return fb.Method(f"boiling.{name}", formula or (lambda flow, sat, tube: flow.G), "", PROVENANCE, tubes)


class ToyCase(Case):
    """Each keyword is a result, with a formula or a list of them. The methods of `y` are y0, y1 and so on.

    `causes` gives a formula for the share of the tube to which each applies. `ignored` names the inputs
    that a method does not read.
    """

    def __init__(
        self, name="", weight=1.0, *, fixed=None, causes=None, ignored=None, rating=False, **results
    ):
        self.formulas = {key: each if isinstance(each, list) else [each] for key, each in results.items()}
        self.causes, groups = causes or {}, []
        for result, formulas in self.formulas.items():
            model = SimpleNamespace(outputs={result: pure_number(result)}, bits=fb.Flag, together=rating)
            models, reads = {}, {}
            for label in (f"{result}{number}" for number in range(len(formulas))):
                method = toy_method(label)
                models[method,] = model
                reads[method] = lambda name, label=label: name not in (ignored or {}).get(label, ())
            groups.append(ModelGroup((f"{result}_method",), models, {}, reads))
        super().__init__(name, weight, groups, fixed or {}, [])

    def predict(self, designs, shift, prediction):
        inputs = {**self.fixed, **{name: values[:, None] for name, values in designs.items()}}
        inputs = SimpleNamespace(**(shift(inputs) if shift else inputs))

        def of(formula):
            return np.broadcast_to(formula(inputs), (count_of(designs), 1))[:, 0].astype(float)

        for result, formulas in self.formulas.items():
            rows = prediction.values[self.qualified(result)] = np.array([of(each) for each in formulas])
            prediction.flags[self.qualified(result)] = np.zeros(rows.shape, np.uint8)
        for cause, formula in self.causes.items():
            share = of(formula)
            prediction.add_cause(cause, share)
            prediction.partly_kept[cause] = share < 1

    def predict_on_tangent(self, designs, asked, prediction):
        self.predict(designs, None, prediction)


def space_of(**vary):
    return read_space(vary, {name: pure_number(name) for name in vary}, [])


def problem_of(*cases, vary=None, maximize=(), minimize=(), subject_to=None, **switches):
    """By default, u varies from 0 to 10. Each letter of a text in `maximize` or `minimize` is one name."""
    space = space_of(**vary or {"u": (0, 10)})
    objectives = [Objective(name, name in maximize) for name in (*maximize, *minimize)]
    switches = {"robust": False, "in_range_only": True} | switches
    problem = Problem(space, Predictor(cases, TUBE), objectives, read_limits(subject_to), **switches)
    problem.measure_limits(problem.evaluate(designs_at(space, first_look(space, 0).points)))
    return problem


def at(**columns):
    """Designs."""
    return {name: np.atleast_1d(np.array(values, float)) for name, values in columns.items()}


def as_lists(designs):
    return {name: values.tolist() for name, values in designs.items()}
