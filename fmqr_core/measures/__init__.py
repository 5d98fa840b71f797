"""Other people's definitions: SRISK, MES, ΔCoVaR, spillovers and absorption."""
