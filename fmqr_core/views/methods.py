"""Each method in a line, as a chart names it once it has left its page."""

from fmqr_core.factors.settings import Settings
from fmqr_core.views import formats

RANKING = "each firm's loss on a bad day for the firms as a whole, from volatility and correlation"
MEASURES = "SRISK, MES, ΔCoVaR and beta, against the market"
FORECAST = "multitask quantile forecast of standardised returns"
STRESS = "the risk forecast, given the shock"
BACKTEST = "each day forecast from earlier days"


def factor_model(settings: Settings) -> str:
    """With its model, tail probability and penalty."""
    own = settings.spec.named and settings.multiple is None
    penalty = "all factors found" if own else formats.multiple(settings.lam_multiple)
    return (
        f"multitask quantile regression ({settings.spec.title}"
        f"{', with an intercept' * settings.has_intercept}), "
        f"{formats.level(settings.tail_share)} tails, {penalty}"
    )
