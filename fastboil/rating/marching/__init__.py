"""The march along a tube from a known inlet: its zones, its steps, and what they add up to."""
