"""The morning look: what changed, and whether a limit is broken."""
