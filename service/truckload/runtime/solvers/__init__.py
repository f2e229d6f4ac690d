"""Operations run in processes of their own, so that none can stall or exhaust the server.

    solver.py   cache, merging of identical requests, and the choice of a pool
    pool.py     a bounded set of processes
    zygote.py   the warm process that they are forked from
    child.py    a forked process: one call at a time
    calls.py    what it runs: JSON in, JSON out

The server itself never imports the last two, nor numpy and numba.
"""
