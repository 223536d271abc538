"""Stress results as tables, cards and sentences."""

from collections.abc import Sequence

from risk_engine.committee.pack import Pack
from risk_engine.committee.stress import StressResult
from risk_engine.errors import list_some
from risk_engine.pricing.history import StandIn
from vardesk import formats
from vardesk.tables import Card, Table, table_of

_RATE = r" (?:rate|yield) \d+[DMY]$| (?:short|long) rates$"


def _remark(result: StressResult) -> str:
    if result.missing:
        why = "not a risk factor of this book" if result.kind == "typed" else "no data"
        return f"No figure: {list_some(result.missing)} ({why})"
    changes = result.changes[result.changes != 0]
    of_rates = changes.index.astype(str).str.contains(_RATE)
    prices, rates = (changes[chosen].abs().nlargest(2).index for chosen in (~of_rates, of_rates))
    moves = [f"{name} {changes[name]:+.1%}" for name in prices[: 2 - bool(len(rates))]]
    moves += [f"{name} {1e4 * changes[name]:+.0f} bp" for name in rates[: 2 - len(moves)]]
    text = ", ".join(moves).replace(" -", " −") or "No price moves"
    return f"{text}.{_stood_in(result.stand_ins)}" if result.stand_ins else text


def _stood_in(stand_ins: Sequence[StandIn]) -> str:
    return f" Stand-in for {list_some((s.label for s in stand_ins), 3)}." if stand_ins else ""


def stress_table(results: Sequence[StressResult], base: str) -> Table:
    return table_of(
        f"Stress scenarios, {base}",
        {
            "Scenario": ((result.name for result in results), None),
            "From": ((result.start for result in results), "date"),
            "To": ((result.end for result in results), "date"),
            "P&L": ((result.pnl for result in results), "money"),
            "Largest moves": (map(_remark, results), None),
        },
        "Today's book is revalued in full under each move, taken at once. A loss is negative.",
    )


def moves_table(result: StressResult) -> Table:
    changes = result.changes
    return table_of(
        f"Moves in {result.name}",
        {"Risk factor": (changes.index, None), "Change": (changes, "percent")},
        " ".join(["A rate changes by points.", *(f"{each}." for each in result.stand_ins)]),
    )


def _when(result: StressResult) -> str:
    return f" ({result.start} to {result.end})" if result.start else ""


def stress_sentence(pack: Pack) -> str:
    worst = pack.worst_stress
    lacking = [f"“{result.name}”" for result in pack.stress if result.pnl is None]
    caveat = f" There is no figure for {list_some(lacking, 2)}." if lacking else ""
    if worst is None or worst.pnl is None:
        return f"No stress scenario with a figure shows a loss.{caveat}"
    loss = formats.money(-worst.pnl, pack.settings.base)
    return f"The harshest stress, “{worst.name}”{_when(worst)}, would cost {loss}.{caveat}"


def worst_stress_card(pack: Pack) -> Card:
    worst = pack.worst_stress
    if worst is None or worst.pnl is None:
        return Card("Worst stress loss", "None", "No scenario loses", stress_sentence(pack))
    loss = formats.short_money(-worst.pnl, pack.settings.base)
    return Card("Worst stress loss", loss, worst.name, stress_sentence(pack))


def stressed_var_card(pack: Pack) -> Card:
    stressed, settings = pack.stressed_var, pack.settings
    return Card(
        f"Stressed VaR, {formats.terms(settings)}",
        formats.short_money(stressed.var, settings.base),
        f"{stressed.start} to {stressed.end}",
        "Historical VaR over the 250 consecutive returns that are worst for today's book, "
        f"among those since {stressed.history_from}.{_stood_in(stressed.stand_ins)}",
    )


def stressed_var_table(pack: Pack) -> Table:
    stressed, card = pack.stressed_var, stressed_var_card(pack)
    return table_of(
        f"{card.label}, {pack.settings.base}",
        {
            "Window from": ([stressed.start], "date"),
            "Window to": ([stressed.end], "date"),
            "Stressed VaR": ([stressed.var], "money"),
            "Stressed ES": ([stressed.es], "money"),
        },
        card.help,
    )
