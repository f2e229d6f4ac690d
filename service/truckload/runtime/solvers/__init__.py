"""Operations run in processes of their own, so that none can stall or exhaust the server.

    solver.py           the cache, the merging of identical requests, and the choice of a pool
    pool.py             a bounded set of processes
    fork_server.py      the process with the kernels loaded, from which they are forked
    solver_process.py   a forked process: one call at a time
    calls.py            what it runs: JSON in, JSON out

The server itself never imports the last two, nor numpy and numba.
"""
