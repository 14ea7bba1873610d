"""The searches for the best design and for a Pareto front."""
