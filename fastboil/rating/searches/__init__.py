"""The searches around the march, for what it needs at its inlet but a user may not know.

They lie one inside the other: `flow` calls `pressure`, which calls `counter_flow`, which calls the march.
Each of those says what its unknown and its error are. `search` runs the trials for all three, with the help
of `bracket`, `scan` and `walk`.
"""
