"""Many estimates as one piece of work.

A `Plan` lists the cells: a grid over some settings, or a published table. Each cell's seed is a
hash of what the cell means (`seeds`), so its result depends on neither its place, nor the order,
nor the machine. That is what lets a sweep stop, and go on from its file (`journal`, `store`).
"""
