"""What a short supply of one SKU must cost when sales are lost, however it is shared.

Trucks are free and take a week. Demand is shaped (weeks, sites), from the first week that counts.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

# Holding within a week is convex in what is sold. Each piece takes its least slope.
PIECES = 10


def floor(demand, stock, supply, short):
    """The units that never come, each lost where that costs least."""
    return short.min() * max(demand.sum() - stock.sum() - supply[:-1].sum(), 0)


def hindsight(demand, stock, supply, short, holding):
    """The least lost sales and holding, for a planner who knows every sale in advance.

    The unknowns are each week's and site's load, its closing stock, and the pieces of its sales.
    """
    (weeks, sites), cells = demand.shape, demand.size
    same, week_before = sparse.eye(cells), sparse.eye(cells, k=-sites)
    balance = sparse.hstack([-week_before, same - week_before, *[same] * PIECES])
    so_far = sparse.kron(np.tri(weeks), np.ones((1, sites)))
    loaded = sparse.hstack([so_far, sparse.csr_matrix((weeks, cells * (PIECES + 1)))])
    selling = [holding * piece / PIECES - np.tile(short, weeks) for piece in range(PIECES)]
    most = np.append(np.full(2 * cells, np.inf), np.tile(demand.ravel() / PIECES, PIECES))
    solved = linprog(
        np.concatenate([np.zeros(cells), np.full(cells, holding), *selling]),
        A_ub=loaded,
        b_ub=supply.cumsum(),
        A_eq=balance,
        b_eq=np.append(stock, np.zeros(cells - sites)),
        bounds=np.column_stack([np.zeros(len(most)), most]),
    )
    return solved.fun + short @ demand.sum(axis=0)
