"""From past orders to a forecast, a backtest, a win curve and a capacity level."""
