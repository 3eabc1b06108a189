"""From the evidence to a status, a reason and a confidence."""
