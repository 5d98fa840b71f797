from tests.risk.conftest import outlook, ragged, returns, simulate

__all__ = ["outlook", "ragged", "returns", "simulate"]
