"""Lower bounds: what no policy at all can beat."""
