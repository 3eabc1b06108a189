"""Character classifiers, one for each method. Private."""
