"""What the engines for single characters share, and the networks among them."""
