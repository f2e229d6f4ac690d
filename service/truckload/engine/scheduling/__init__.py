"""The dated planner: the trucks of a real calendar, by expected cost."""
