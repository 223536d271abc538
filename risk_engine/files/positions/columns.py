"""The columns of a positions file, by heading and, where a heading is vague, by content."""

import re
from collections.abc import Callable

from risk_engine.errors import AmbiguityError, RiskError, list_some
from risk_engine.files.cells.currencies import WIDELY_QUOTED, code_of, pair_of
from risk_engine.files.cells.numbers import is_number
from risk_engine.files.cells.text import phrases, squeeze
from risk_engine.files.positions.sides import holds_sides
from risk_engine.files.positions.words import UNKNOWN, kind_of, side_of
from risk_engine.files.tables.headings import DATE_HEADINGS, Meaning
from risk_engine.files.tables.layout import Claims, Layout
from risk_engine.files.tables.table import Table
from risk_engine.inputs.portfolio import OPTION_TYPES

FIGURES = ("amount", "quantity", "long", "short", "value")
_WEAK = 5
_TICKER = re.compile(r"\s*(?=.*[A-Z])[A-Z0-9.^=/-]+\s*")
_NAMES = "name|nazwa|description|opis|label|position name|security name|nazwa pozycji"
_SHARE_COUNTS = "shares|(no|number) of shares|shares held|liczba (akcji|sztuk)|ilosc (akcji|sztuk)"
_AMOUNT_CURRENCY = (
    "(notional|notl|nominal|nom|amount|amt|principal|face|dealt) (currency|ccy|curr?)"
    "|(currency|ccy) (of)? (notional|nominal|amount)|waluta (nominalu|kwoty)|denominated"
)

MEANINGS = (
    Meaning("id", "Name", (
        "id|(position|trade|deal) id|identyfikator",
        _NAMES,
        "product|produkt|ref|reference|deal|trade|item|account|konto|rachunek|counterparty|kontrahent",
    )),
    Meaning("book", "Book", ("book|ksiega", "portfolio|portfel|desk", "group|grupa|fund|dzial")),
    Meaning("type", "Type", (
        "type|typ|rodzaj",
        "(instrument|security|asset|product|position|deal|trade|contract) type|asset class"
        "|(typ|rodzaj) (instrumentu|pozycji|transakcji)|klasa aktywow|kind",
    )),
    Meaning("right", "Call or put", ("call put|put call|cp|option type|(typ|rodzaj) opcji",)),
    Meaning("currency", "Currency", (
        "(market|trading|listing|local|position) currency|waluta notowania",
        "currency|currencies|ccy|curr?|crncy|waluta|waluty|wal|(currency|ccy) code"
        "|(kod|symbol) waluty|waluta pozycji|wahrung|devise",
        "pair|(currency|ccy) pair|para|para walutowa",
    )),
    Meaning("symbol", "Symbol", (
        "symbol|ticker|(stock|ticker) symbol",
        "instrument|security|stock|share|underlying|walor|papier|papier wartosciowy|akcja"
        "|instrument bazowy|kod|code",
        "company|spolka",
    )),
    Meaning("isin", "ISIN or CUSIP", ("isin|kod isin", "cusip", "sedol")),
    Meaning("amount", "Amount", (
        "(amount|amt|kwota|saldo|wartosc|balance|value) (walucie|currency|ccy|fcy|fx|waluty)"
        "|(currency|ccy|fcy|fx|original) amount|kwota walucie obcej"
        "|amount (foreign|original|transaction) (currency|ccy)",
        "amount|amt|kwota|net amount|amount net|kwota netto|betrag",
        "notional|nominal|notional amount|(kwota|wartosc) nominalna|balance|saldo|exposure"
        "|ekspozycja|(net|open|net open) (position|exposure)|pozycja (netto|walutowa|otwarta)"
        "|otwarta pozycja|net|netto",
        "position|pozycja|size|position size",
    )),
    Meaning("amount_currency", "Currency of the amount", (_AMOUNT_CURRENCY,)),
    Meaning("quantity", "Quantity", (
        f"quantity|qty|qty quantity|ilosc|{_SHARE_COUNTS}",
        "units|liczba|sztuki?|szt|holding|stan|stan posiadania",
        "volume|wolumen",
    )),
    Meaning("value", "Value, for cash only", (
        "value|wartosc|market value|mkt val market value|current value|wartosc rynkowa",
    )),
    Meaning("side", "Side", (
        "side|strona|direction|kierunek|buy sell|bs|long short|ls|kupno sprzedaz|ks|dk"
        "|dluga krotka|asset liability|aktywa pasywa|strona transakcji"
        "|pay rec(eive)?|rec(eive)? pay|ar ap|ap ar",
    )),
    Meaning("long", "Long amount", (
        "long|long (position|amount)|dluga|dlugie|(pozycja dluga|dluga pozycja)|assets?|aktywa"
        "|receivables?|naleznosci|buy|bought|kupno|inflows?|wplywy",
    )),
    Meaning("short", "Short amount", (
        "short|short (position|amount)|krotka|krotkie|(pozycja krotka|krotka pozycja)"
        "|liabilit(y|ies)|pasywa|payables?|zobowiazania|sell|sold|sprzedaz|outflows?|wyplywy",
    )),
    Meaning("quote", "Quote currency", (
        "quote|(quote|counter|strike|term) (currency|ccy)|waluta (kwotowana|kwotowania)",
    )),
    Meaning("strike", "Strike", (
        "strike|strike price|(cena|kurs) (wykonania|realizacji)|exercise price",
        "(forward|fwd|contract) (rate|price)|kurs terminowy|kurs forward",
    )),
    Meaning("maturity", "Maturity", (
        "(maturity|expiry|expiration)(date)?|zapadalnosc|wygasniecie|termin"
        "|(data|termin) (zapadalnosci|wygasniecia|wykonania)",
        "(value|settlement|delivery|due) date|(data|termin) (rozliczenia|waluty|platnosci)",
    )),
    Meaning("volatility", "Volatility", (
        "volatility|vol|implied vol(atility)?|iv|sigma|zmiennosc|zmiennosc implikowana",
    )),
    Meaning("rate", "Interest rate", (
        "(domestic|quote|risk free) rate|stopa (krajowa|wolna od ryzyka)",
        "rate|interest rate|stopa|stopa procentowa",
    )),
    Meaning("yield", "Yield", (
        "yield|foreign rate|dividend yield|stopa (zagraniczna|dywidendy)",
    )),
    Meaning("date", "Snapshot date", (DATE_HEADINGS,)),
)  # fmt: skip


def _mostly(cells: list[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(map(bool, map(test, cells))) > len(cells)


def _is_currency(cell: str) -> bool:
    return code_of(cell) in WIDELY_QUOTED or bool(pair_of(cell.strip()))


def _by_content(table: Table, claims: Claims) -> None:
    across = [heading for heading in table.headings if code_of(heading) in WIDELY_QUOTED]
    if len(across) > 1 and not any(meaning in FIGURES for meaning, _ in claims.values()):
        raise RiskError(
            f"{table.name} has a column for each currency ({list_some(across)}). Give each "
            "position a row of its own, under the headings currency and amount."
        )
    for place, heading in enumerate(table.headings):
        if place in table.stated or not (cells := table.sample(place)):
            continue
        claimed = claims.get(place, ("", 0))[0]
        if claimed in ("long", "short") and not any(map(is_number, cells)) and _has_size(claims):
            del claims[place]
            claimed = ""
        if phrases(_AMOUNT_CURRENCY).fullmatch(squeeze(heading)):
            # Notional Ccy may head the codes, or the amounts in currency.
            if not _mostly(cells, is_number):
                claims[place] = ("amount_currency", 0)
            elif claimed != "amount":
                claims[place] = ("amount", 2)
        elif not claimed and holds_sides(heading, cells):
            claims[place] = ("side", _WEAK)
        elif found := _content(squeeze(heading), claimed, cells):
            claims[place] = (found, _WEAK)
    _prefer_codes_to_names(table, claims)
    _currency_or_that_of_the_amount(table, claims)
    meanings = {meaning: place for place, (meaning, _) in claims.items()}
    if {"type", "symbol", "quantity"} <= set(meanings) and _is_account_type(table, meanings):
        del claims[meanings["type"]]
    if all(heading.startswith("column ") for heading in table.headings):
        _without_headings(table, claims, meanings)
    elif {"symbol", "currency", "amount"} <= set(meanings) and not {"type", "quantity"} & set(
        meanings
    ):
        _symbols_as_names(table, meanings["symbol"], claims[meanings["symbol"]][1])
    elif "quantity" in meanings and not {"symbol", "isin", "type"} & set(meanings):
        _names_as_symbols(table, claims, meanings)


def _content(heading: str, claimed: str, cells: list[str]) -> str:
    """What a column with a vague or unknown heading holds, if its cells tell."""
    vague = heading in ("position", "pozycja", "instrument", "kod", "code", "product", "produkt")
    if claimed and not vague:
        return ""
    if _mostly(cells, is_number):
        return ""
    if holds_sides("", cells):
        return "side"
    if all(len(cell) > 1 and kind_of(cell).type in OPTION_TYPES for cell in cells):
        return "right"
    # A reporting currency on every row is not the currency held.
    if _mostly(cells, _is_currency) and (
        vague or heading.startswith("column") or len(set(cells)) > 1
    ):
        return "currency"
    if not vague:
        return ""
    if _mostly(cells, lambda cell: side_of(cell)):
        return "side"
    if _mostly(cells, lambda cell: len(cell) > 2 and kind_of(cell).type != UNKNOWN):
        # Lokata EUR 3M describes cash, but Akcje PKO must not pass for it.
        particular = _mostly(cells, lambda cell: re.search(r"\b[A-Z]{3}\b|\d", cell))
        return "id" if particular and all(kind_of(c).type == "cash" for c in cells) else "type"
    return "id" if claimed == "amount" else ""


def _has_size(claims: Claims) -> bool:
    return any(meaning in ("amount", "quantity") for meaning, _ in claims.values())


def _currency_or_that_of_the_amount(table: Table, claims: Claims) -> None:
    """Beside a column of pairs, a currency is that of the amount. Alone, it is the one held."""
    held = [p for p, (meaning, _) in claims.items() if meaning == "currency" and table.sample(p)]
    counted = [p for p, (meaning, _) in claims.items() if meaning == "amount_currency"]
    pairs = [p for p in held if _mostly(table.sample(p), lambda cell: pair_of(cell.strip()))]
    if not held:
        claims.update({p: ("currency", _WEAK) for p in counted if p not in table.stated})
    elif pairs:
        codes = [p for p in held if p not in pairs and 0 <= claims[p][1] < _WEAK]
        if not any(p in table.stated for p in held):
            claims.update({p: ("amount_currency", 1 + claims[p][1]) for p in codes})


def _is_account_type(table: Table, meanings: dict[str, int]) -> bool:
    """Some brokers write Cash or Margin beside every share, for how it was paid for."""
    types = {squeeze(cell) for cell in table.sample(meanings["type"], 500)}
    symbols = table.sample(meanings["symbol"])
    tickers = _mostly(symbols, lambda cell: not _is_currency(cell) and "cash" not in cell.lower())
    return meanings["type"] not in table.stated and tickers and types <= {"cash", "margin"}


def _prefer_codes_to_names(table: Table, claims: Claims) -> None:
    """Waluta may hold dolar amerykański, with USD beside it under Kod."""
    rivals = [p for p, (meaning, _) in claims.items() if meaning == "currency"]
    names = [p for p in rivals if not _mostly(table.sample(p), _is_currency)]
    if len(names) < len(rivals):
        claims.update(
            {p: ("id", _WEAK) for p in names if p not in table.stated and table.sample(p)}
        )


def _without_headings(table: Table, claims: Claims, meanings: dict[str, int]) -> None:
    """Cells copied without their headings: one column of codes and one of numbers will do."""
    free = {
        place: _mostly(cells, is_number)
        for place in range(len(table.headings))
        if place not in claims and (cells := table.sample(place))
    }
    numbers = [place for place, numeric in free.items() if numeric]
    if "currency" in meanings and len(free) == len(numbers) == 1:
        claims[numbers[0]] = ("amount", _WEAK)
        table.log.note("There are no headings; the columns were told by what they hold.")


def _names_as_symbols(table: Table, claims: Claims, meanings: dict[str, int]) -> None:
    """`Name, Quantity, Currency` may be 100 shares of KGHM, not 100 złoty."""
    names = [
        place
        for place, heading in enumerate(table.headings)
        if phrases(_NAMES).fullmatch(squeeze(heading)) and place not in table.stated
    ]
    if not names:
        return
    place = names[0]
    counted = phrases(_SHARE_COUNTS).fullmatch(squeeze(table.headings[meanings["quantity"]]))
    priced = any(squeeze(name).startswith(("price", "cena")) for name in table.headings)
    if counted or "currency" not in meanings:
        claims[place] = ("symbol", _WEAK)
    elif priced or _mostly(table.sample(place), _TICKER.fullmatch):
        raise _symbol_or_name(table, place)


def _symbols_as_names(table: Table, place: int, rank: float) -> None:
    """`Company, Currency, Amount` may be an invoice in euro, not a holding of shares."""
    cells = table.sample(place)
    if rank > 0 and cells and not _mostly(cells, _TICKER.fullmatch):
        raise _symbol_or_name(table, place)


def _symbol_or_name(table: Table, place: int) -> AmbiguityError:
    heading = table.headings[place]
    return AmbiguityError(
        f"{table.name}: the column {heading} may name shares, of which the file gives "
        "quantities, or may only label amounts of currency. Say which it holds.",
        "columns",
        (f"{heading}=symbol", f"{heading}=id"),
    )


LAYOUT = Layout(
    MEANINGS,
    needs=(FIGURES,),
    expects=(("currency", "symbol", "isin", "id"),),
    figures=(*FIGURES, "strike", "volatility", "rate", "yield"),
    example="currency and amount",
    by_content=_by_content,
)
