"""`structural-classic`: Dobashi et al. as published."""
