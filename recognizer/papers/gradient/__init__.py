"""`gradient`: Sawa et al., gradient features with a variance-absorbing pseudo-Bayes discriminant."""
