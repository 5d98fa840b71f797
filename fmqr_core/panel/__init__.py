"""The Panel: returns, firm facts, as-of cuts and checks of quality."""
