"""How well methods predict measurements."""
