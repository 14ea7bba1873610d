"""The report of an optimisation: what holds an optimum where it is, and why it may not be one."""
