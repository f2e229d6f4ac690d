"""Replaying real sales: the books, the baselines, and what each plan delivered."""
