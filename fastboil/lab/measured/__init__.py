"""Tables of measurements, read into groups of rows that a method can predict."""
