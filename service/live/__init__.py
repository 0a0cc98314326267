"""Games in memory: who is at them, what they are waiting for, and the way of a move."""
