"""The ways to run a graph, and the choice between them."""
