"""Look values up in a table, so that one kernel serves every reaction and every push."""

import numpy as np

from ...arrays import Floats
from ...model.base import Model
from ..push import FunctionPush, Push, PushTable
from ..tabulation import tabulate
from .jit import inline

# A kernel takes no None, so this stands for it.
_NO_TABLE = PushTable(np.zeros(0), np.zeros((0, 2)), np.zeros(0, dtype=np.int64), 0.0, 0.0)


def table_of(push: Push | None, model: Model) -> PushTable:
    """Return the table that a kernel takes for this push. It has no rows if it is not needed."""
    if isinstance(push, FunctionPush):
        return tabulate(push, model)
    return push if isinstance(push, PushTable) else _NO_TABLE


@inline
def clip(value: float, low: float, high: float) -> float:
    """The value, held between these two."""
    value = value if value > low else low
    return value if value < high else high


@inline
def interpolate(table: Floats, place: float) -> float:
    """The table at a place between two indices, by a straight line. Past an end it is constant."""
    place = clip(place, 0.0, len(table) - 1.000001)
    cell = np.int32(place)
    return table[cell] + (place - cell) * (table[cell + 1] - table[cell])


@inline
def look_up(table: PushTable, step: int, y: Floats, pushes: Floats, count: int) -> None:
    """`PushTable.at` for the first `count` values of y, written to `pushes`."""
    row = table.values[table.rows[step - 1]]
    for i in range(count):
        pushes[i] = interpolate(row, (y[i] - table.low) * table.density)
