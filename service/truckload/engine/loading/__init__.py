"""When a truck leaves and what goes on it. Live dispatch and every simulator run this code."""
