"""The planner's page: static files that call the public routes, and its examples."""
