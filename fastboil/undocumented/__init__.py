"""All that fastboil uses of other libraries beyond their documented interfaces, library by library.

Each use says why the documented way will not do. tests/undocumented/ fails when a library changes one.
"""
