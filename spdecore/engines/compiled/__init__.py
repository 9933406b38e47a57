"""The Numba engine: the law of the NumPy walker, without the work that cannot matter.

It has two kernels. `coupled` steps every mode, and so serves a reaction, a table and splitting.
`independent` uses that most modes hold too little energy to decide an exit: an unpushed mode can be
drawn exactly at any later time, so it sleeps until an exit test depends on it (`sleep`), which
bounds on its energy decide (`margins`). The conditional scheme's kernels use the same parts.

A kernel is plain loops that the compiler vectorises (`vecmath`, `stream`), compiled once (`jit`)
and kept on disk (`store`).
"""
