"""Figures from results, and the HTML report. Names load on first use, as matplotlib is slow to import."""

from typing import TYPE_CHECKING

from ghp.lazy import lazy_names

if TYPE_CHECKING:
    from ghp.report.figures.general import plot_results
    from ghp.report.figures.operation import plot_electrolyser_load, plot_stock_value, plot_week
    from ghp.report.figures.policy import plot_policy
    from ghp.report.figures.profit import plot_profit_parts, plot_profit_spread
    from ghp.report.figures.stock import plot_stock
    from ghp.report.investor.contracts import plot_contract_risk
    from ghp.report.investor.drivers import plot_drivers
    from ghp.report.investor.investment import plot_investment
    from ghp.report.investor.sizing import plot_sizing
    from ghp.report.page.writing import write_report
    from ghp.report.real_data.backtest import plot_backtest
    from ghp.report.real_data.fit import plot_fit
    from ghp.report.studies.curves import plot_hydrogen_price, plot_offtake_price, plot_ppa_size
    from ghp.report.studies.resolution import plot_resolution

__all__ = [
    "plot_backtest",
    "plot_contract_risk",
    "plot_drivers",
    "plot_electrolyser_load",
    "plot_fit",
    "plot_hydrogen_price",
    "plot_investment",
    "plot_offtake_price",
    "plot_policy",
    "plot_ppa_size",
    "plot_profit_parts",
    "plot_profit_spread",
    "plot_resolution",
    "plot_results",
    "plot_sizing",
    "plot_stock",
    "plot_stock_value",
    "plot_week",
    "write_report",
]

__getattr__, __dir__ = lazy_names(__name__)
