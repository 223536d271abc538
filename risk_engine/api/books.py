"""VaR and backtests of a book, and the inputs that every function of a book takes."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from datetime import date
from typing import Any, TypeAlias

from risk_engine.backtest.review import Backtest, review, review_series
from risk_engine.backtest.rolling import rolling_var
from risk_engine.errors import RiskError
from risk_engine.files.options import AS_FOUND, ReadOptions
from risk_engine.files.positions import read_positions
from risk_engine.files.prices.listing import stating_currencies
from risk_engine.files.source import Source
from risk_engine.files.var_series import read_var_series
from risk_engine.inputs.market import Market
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.measures.var import VarResult, measure
from risk_engine.pricing.valuation import value_book
from risk_engine.settings import Settings, as_date, trading_days
from risk_engine.sources.load import load_market
from risk_engine.sources.quality.review import needed_series
from risk_engine.types import Progress, no_progress

MarketSource: TypeAlias = Market | Source | Sequence[Source]


def value_at_risk(
    positions: Portfolio | Source, market: MarketSource = "nbp", **settings: Any
) -> VarResult:
    """VaR and ES of a file, a DataFrame or a `Portfolio`. The keywords are those of `Settings`.

    The `horizon` may also be a date.
    """
    return measure(value_book(*resolved(positions, market, settings)))


def run_backtest(
    positions: Portfolio | Source,
    market: MarketSource = "nbp",
    *,
    methods: Sequence[str] = (),
    start: date | str | None = None,
    end: date | str | None = None,
    **settings: Any,
) -> Backtest:
    """Forecast on each day from `start` to `end`, and test the forecasts."""
    names = [methods] if isinstance(methods, str) else methods
    return review(
        rolling_var(*resolved(positions, market, settings), names, as_date(start), as_date(end))
    )


def validate(
    series: Source,
    *,
    confidence: float | None = None,
    horizon: int | None = None,
    options: ReadOptions = AS_FOUND,
) -> Backtest:
    """Test another system's `date,var,pnl` series.

    The confidence and horizon default to what the file states, else to 0.99 and one day. Values
    that contradict the file are refused.
    """
    given: dict[str, Any] = {"confidence": confidence, "horizon": horizon}
    settings = Settings(**{name: value for name, value in given.items() if value is not None})
    read = read_var_series(series, options=options)
    read.refuse_other(confidence, horizon)
    return review_series(read, settings)


def market_for(
    portfolio: Portfolio,
    sources: Source | Sequence[Source],
    base: str,
    options: ReadOptions = AS_FOUND,
    progress: Progress = no_progress,
    proxies: Mapping[str, str] | None = None,
    **changes: Any,
) -> Market:
    """Load the sources, telling any that fetches which series the positions and proxies need.

    `changes` are the keywords of `load_market` that rename and repair series.
    """
    needed = needed_series(portfolio, Market(), base)
    for name, proxy in (proxies or {}).items():
        needed += (proxy if name in portfolio.symbols else f"{proxy}/{base}",) * (proxy != base)
    listed = portfolio.table[
        portfolio.table["symbol"].isin({*portfolio.symbols} - {*portfolio.unquoted})
    ]
    options = stating_currencies(
        options, dict(listed[["symbol", "currency"]].drop_duplicates().to_numpy())
    )
    return load_market(
        sources, base=base, symbols=needed, options=options, progress=progress, **changes
    )


def horizon_until(
    portfolio: Portfolio, market: Market, settings: Settings, until: date | None
) -> Settings:
    """With the horizon that runs from the as-of date to `until`, if that is given."""
    if until is None:
        return settings
    return replace(
        settings, horizon=trading_days(value_book(portfolio, market, settings).as_of, until)
    )


def refuse_unknown(chosen: Mapping[str, Any], settings: type) -> None:
    known = [each.name for each in fields(settings)]
    if unknown := sorted(set(chosen) - set(known)):
        raise RiskError(f"There is no setting {unknown[0]!r}. The settings are {', '.join(known)}.")


def resolved(
    positions: Portfolio | Source, market: MarketSource, chosen: dict[str, Any]
) -> tuple[Portfolio, Market, Settings]:
    refuse_unknown(chosen, Settings)
    until = (
        as_date(chosen.pop("horizon")) if isinstance(chosen.get("horizon"), date | str) else None
    )
    settings = Settings(**chosen)
    if not isinstance(positions, Portfolio):
        positions = read_positions(positions, base=settings.base)
    if not isinstance(market, Market):
        market = market_for(positions, market, settings.base)
    return positions, market, horizon_until(positions, market, settings, until)
