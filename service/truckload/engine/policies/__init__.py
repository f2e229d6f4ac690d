"""One module a policy: its rules, its exact law where it has one, and its search."""
