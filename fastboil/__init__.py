"""Boiling and condensation correlations for plain and enhanced tubes.

The names in ``__all__`` are the public interface; each is imported on first use.
Submodules are internal.
"""

import lazy_loader

__version__ = "0.3.0.dev0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
