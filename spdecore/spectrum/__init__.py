"""Spectra as people give them: formulas, lists and files.

A spectrum is one number for each mode k: the decay rates αₖ, or the noise strengths λₖ. It may be
typed (`k^2`, `1, 4, 9`, or `1, 2, k^2`), pasted from a console, or saved by a solver, and one
grammar reads them all. `numerals` says how a number is written, `formula` adds arithmetic, and
`text` adds lists, once `printouts` has removed what a console prints around them. `files` turns a
file into rows (`sheets`, `binary`) and finds the columns of α and λ (`names`, `layout`). Nothing
is guessed in silence: an assumption becomes a note, and input with two likely meanings is refused.
"""
