"""The parts of schedule: its checks, its lane, its demand, and its answer in words."""
