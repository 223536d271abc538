"""What names a row, and what its name may not decide."""

import pytest

from risk_engine import ReadOptions, RiskError, read_positions
from risk_engine.files.source import Upload


def test_unsigned_deposits_with_a_rate_are_asked_about_one_by_one():
    lines = [
        "Nazwa;Waluta;Kwota;Oprocentowanie;Termin",
        "Lokata w BPS;EUR;500000;2,1%;2027-01-15",
        "Depozyt klienta;USD;200000;3%;2027-02-15",
    ]
    file, options = Upload("plik.csv", "\n".join(lines).encode()), ReadOptions()
    with pytest.raises(RiskError) as refused:
        read_positions(file)
    questions = refused.value.questions
    assert ["lokata" in questions[0].text.lower(), "depozyt" in questions[1].text.lower()] == [
        True
    ] * 2
    for question, side in zip(questions, ("long", "short"), strict=True):
        options = options.answering(question.key, side, question.part)
    assert list(read_positions(file, options=options).table["amount"]) == [500_000, -200_000]


def test_a_customer_names_a_row_and_decides_nothing_else(book):
    table = book("Customer,Currency,Amount", "Loan Star Ltd,EUR,5", "Futures Foods,USD,7").table
    assert table[["id", "type", "amount"]].to_numpy().tolist() == [
        ["Loan Star Ltd", "cash", 5],
        ["Futures Foods", "cash", 7],
    ]
