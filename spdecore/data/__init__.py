"""The tables of Salins and Spiliopoulos, as printed."""
