"""Reading the TOML files that users write: values with units, ranges, tubes and fluids."""

from fastboil.jobs.specs.section import Section, SpecError

__all__ = ["Section", "SpecError"]
