"""Regression pins of every built-in method, on both sides of each of its comparisons.

    PYTHONPATH=tests python -m method_pins [METHOD ...]

writes pins.json again, for the named methods or for all. Do that for a new method, and after an intended
change to a formula, a limit or a property table. The pins only show that nothing has changed; the tests
against papers and other libraries show that a formula is right.
"""
