"""What a running service needs: settings, logs, the cache, solver processes and jobs."""
