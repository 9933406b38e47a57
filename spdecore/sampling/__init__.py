"""From batches to a result, on any number of threads or machines.

Batch b of a run always has the same size and the same random stream, and batches are merged in
order (`batches`). So it cannot matter who computes them, or when. A `Driver` hands out one job's
batches and takes them back. `Runs` keeps a pool of workers busy with one user's drivers, in fair
turns with other users. The pool is local threads (`scheduler`) or a Dask cluster (`cluster`).

`search` is what `solve` does: a sequence of jobs, each chosen from the results of those before it.
"""
