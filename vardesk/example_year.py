"""The example desk's year: made-up positions on the real rates, recorded like any other."""

from dataclasses import replace
from datetime import date

import numpy as np

from risk_engine.desk.history import COMMENT, Event
from risk_engine.desk.prices import OwnPrices
from risk_engine.inputs.bundled import bundled_market
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.store.desks import StoredDesk
from risk_engine.store.recording import fill_in
from risk_engine.types import Progress

LAST_DAY, DAYS = date(2026, 10, 26), 251
_PERSISTENCE, _DAILY_CHANGE = 0.95, 0.009  # of each balance's distance from its usual size


def daily_books(usual: Portfolio) -> dict[date, Portfolio]:
    """Each balance wanders around its amount in `usual`, and ends on it."""
    days = bundled_market("nbp").prices.loc[: str(LAST_DAY)].index[-DAYS:].date
    random, distance, books = np.random.default_rng(4), np.zeros(len(usual)), {}
    for day in days[::-1]:
        amounts = (usual.table["amount"] * (1 + distance)).round(-3)
        books[day] = replace(
            usual, table=usual.table.assign(amount=amounts), name=f"bank-{day}.csv"
        )
        distance = _PERSISTENCE * distance + random.normal(0, _DAILY_CHANGE, len(usual))
    books[LAST_DAY] = usual
    return books


def is_built(desk: StoredDesk) -> bool:
    with desk.ledger() as ledger:
        return bool(ledger.note(LAST_DAY, COMMENT))


def build(desk: StoredDesk, usual: Portfolio, progress: Progress) -> None:
    """If it is interrupted, the next call goes on."""
    recorded = {record.as_of for record in desk.history().records}
    books = {day: book for day, book in daily_books(usual).items() if day not in recorded}
    fill_in(desk, books, OwnPrices(), progress=progress)
    random = np.random.default_rng(2)
    with desk.ledger(writing=True) as ledger:
        for record in ledger.history().records:
            if following := record.next_day:
                dealing = random.normal(0.03, 0.12) * record.figures.var
                ledger.add_actual(following.until, round(following.pnl + dealing), "PLN")
        # The latest is left for the visitor to explain.
        log = ledger.history().log
        for event in (each for each in log if each.as_of != log[0].as_of):
            ledger.add_note(event.as_of, event.subject, _explanation(event))
        ledger.add_note(LAST_DAY, COMMENT, "The positions and the actual P&L are made up.")


def _explanation(event: Event) -> str:
    if not event.pnl_kind:
        return "Made up: a client's payment was covered late. Reported to the board."
    return "Made up: a market move. The positions and the rates were checked."
