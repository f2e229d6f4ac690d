"""What Truckload does, as plain functions: a request in, an answer out."""
