"""Send each card to a bin: rules that choose it, and the parts that move."""
