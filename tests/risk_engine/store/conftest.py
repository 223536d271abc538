import pytest

from risk_engine.desk.draft import Draft
from risk_engine.desk.policy import Policy
from risk_engine.desk.prices import OwnPrices
from risk_engine.settings import as_date
from risk_engine.store.database import Database
from risk_engine.store.desks import Desks
from risk_engine.store.recording import Entry, record_day


@pytest.fixture
def desks():
    return Desks(Database.at_home())


@pytest.fixture
def euros(book):
    return lambda amount: book("currency,amount", f"EUR,{amount}")


@pytest.fixture
def desk(desks, euros):
    return desks.create("Treasury", Draft(euros(1)), Policy())


@pytest.fixture
def record(desk):
    def record_(positions, day, prices=None, to=desk, **entry):
        return record_day(to, positions, prices or OwnPrices(), as_date(day), Entry(**entry))

    return record_
