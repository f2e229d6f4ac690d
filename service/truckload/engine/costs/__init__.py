"""Demand laws, and what each stock position costs."""
