"""What /metrics counts of the cache and the solvers."""

from prometheus_client import Counter, Histogram

SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300)

CACHE_HITS = Counter("truckload_cache_hits", "Answers found in the cache")
CACHE_MISSES = Counter("truckload_cache_misses", "Answers looked for in the cache and not found")
SOLVES = Counter("truckload_solves", "Solves, by how they ended", ["operation", "outcome"])
SOLVE_SECONDS = Histogram(
    "truckload_solve_seconds", "A solve's time, waiting included", ["operation"], buckets=SECONDS
)
