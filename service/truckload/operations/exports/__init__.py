"""What lies between reading exports and planning from them."""
