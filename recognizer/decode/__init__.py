"""Search a lattice with a prior, a word list or a pattern."""
