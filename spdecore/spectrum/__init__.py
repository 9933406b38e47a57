"""This package reads spectra as people give them: as formulas, lists and files.

A spectrum is one number for each mode k: the decay rates αₖ, or the noise strengths λₖ. It may be
typed (`k^2`, `1, 4, 9`, or `1, 2, k^2`), pasted from a console, or saved by a solver, and one
grammar reads them all. `numerals` says how a number is written, `formula` adds arithmetic, and
`text` adds lists, once `printouts` has removed what a console prints around them. The same formulas
serve for single numbers, and in `reactions` for the reaction of an equation.

`files` reads a file in four steps:

1. `binary`, or `delimited` after `decoding` and `comments`, makes it a `table` of rows.
2. `layout` finds the rows that are modes, below the line of `names` that `headers` finds.
3. `columns` picks α and λ, unless `matrices` finds that the file lists a matrix.
4. `values` checks their numbers.

Nothing is guessed in silence: an assumption becomes a note, and input with two likely meanings is
refused.
"""
