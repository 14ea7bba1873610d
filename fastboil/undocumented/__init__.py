"""All that fastboil uses of other libraries beyond their documented interfaces, in one module for each.

Each use says why the documented way will not do. tests/undocumented/ fails when a library changes one.
"""
