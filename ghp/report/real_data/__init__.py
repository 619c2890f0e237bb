"""The figures that set a model against real data: a fitted site, and a backtest."""
