"""Regression pins of whole ratings: every result, flag and profile of the jobs in `cases.py`.

They show that a result has changed, and not that it is right. After an intended change, write them anew:

    PYTHONPATH=tests python -m rating_pins [CASE ...]
"""
