"""Spectra as people give them: formulas, lists and files.

A spectrum is one number for each mode k: the decay rates αₖ, or the noise strengths λₖ. It may be
typed (`k^2`, `1, 4, 9`, or `1, 2, k^2`), pasted from a console, or saved by a solver, and one
grammar reads them all. `numerals` says how a number is written, `formula` adds arithmetic, and
`text` adds lists, once `printouts` has removed what a console prints around them.

`files` reads a file in four steps. `delimited` or `binary` makes it a `table` of rows; `layout`
finds the rows that are modes, below what `headers` takes for their `names`; `columns` picks α and
λ; and `values` checks their numbers. Nothing is guessed in silence: an assumption becomes a note,
and input with two likely meanings is refused.
"""
