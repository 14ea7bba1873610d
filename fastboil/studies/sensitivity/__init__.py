"""Which inputs matter at one design."""
