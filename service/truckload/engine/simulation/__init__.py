"""Running a policy: exactly as a Markov chain, by positions alone, or physically."""
