"""Constants fitted to measurements, and the files that hold them."""
