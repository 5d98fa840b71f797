"""Arrays in, a certified Fit out. It knows nothing of firms or dates."""
