"""Machine code for a graph, and its cache on disk."""
