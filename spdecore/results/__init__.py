"""From weights to an answer that can be trusted.

The estimate is the mean of the paths' weights, and its error follows from their second moment. A
`Summary` keeps those sums as logarithms, and two summaries add, so batches can be drawn anywhere.
An error bar knows only the paths that were drawn. So a `Result` also carries diagnostics of the
weights, and warnings from the spectrum about exits that no path took, each with its fix.
"""
