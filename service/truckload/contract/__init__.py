"""Requests, answers and errors: frozen types with no I/O."""
