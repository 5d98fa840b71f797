"""The exposure ranking, the standard measures, stress tests and the network."""
