"""The methods of the papers: their engines, their cuts, and a plain lattice to read cards with."""
