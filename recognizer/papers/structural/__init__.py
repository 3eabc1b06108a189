"""`structural`: the two stages of Dobashi et al. over learned stroke parts."""
