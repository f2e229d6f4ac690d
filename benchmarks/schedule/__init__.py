"""How near schedule comes to the optimum and to the tuned policies, and what it takes."""
