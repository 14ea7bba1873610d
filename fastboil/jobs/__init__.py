"""Arguments and specs to a Job: the checked request, with its inputs, axes, limits and tolerances."""
