"""Spectra as people give them: formulas, lists and files."""
