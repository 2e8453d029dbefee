"""The form of a line's admissible currents (STO 143-2013, annex И)."""
