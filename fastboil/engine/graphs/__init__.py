"""A formula as a graph, and the ways in which a graph is rewritten."""
