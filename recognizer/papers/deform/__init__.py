"""`deform-se`, `deform-el`, `deform-cg` and `deform-st`: Izui, chapters 5 and 6."""
