"""The best design under limits, and a report of how far to trust it."""
