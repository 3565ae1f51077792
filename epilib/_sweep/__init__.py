"""The parts of `epilib.sweep`: cells, their fingerprint, their storage and their execution."""
