"""One list of what waits for a player, and of what happened while they were away."""
