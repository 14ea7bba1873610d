"""Formulas to fast loops. The engine knows no physics.

A formula is plain Python over NumPy's functions. Given arrays, it simply runs. Given symbolic
values it records a graph, which is simplified, split by the axes that each term spans, and compiled.
"""

from fastboil.engine.graphs.graph import Value, iterate, take
from fastboil.engine.graphs.roots import find_root

__all__ = ["Value", "find_root", "iterate", "take"]
