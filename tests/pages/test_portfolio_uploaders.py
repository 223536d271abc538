"""The uploaders that other pages share."""

import pytest
from streamlit.testing.v1 import AppTest


def script(name):
    import streamlit as st

    from vardesk.ui.shell import upload, visit

    arguments = ("file", "PLN") if name in ("upload_prices", "upload_curves") else ("file",)
    visit.begin()
    st.session_state["read"] = getattr(upload, name)(*arguments)


@pytest.mark.parametrize(
    ("name", "text", "answer", "summary"),
    [
        ("upload_prices", "date,USD\n2024-01-02,1.0956", "Units for one euro", "EUR/USD: 1 day"),
        ("upload_prices", "date,A\n2024-01-02,1\n2024-01-02,2", "Keep the last", "A: 1 day"),
        ("upload_curves", "name,tenor,rate %\nPLN,1M,0.04", "Fractions", "1 figure for PLN"),
        (
            "upload_var_series",
            "date,var,pnl\n20240102,1,0\n20240103,-1,0",
            "A loss is pos",
            "2 days",
        ),
        ("upload_limits", "measure;limit\nvar;150,000", "Decimal point", "1 limit"),
    ],
)
def test_a_result_comes_once_the_question_is_answered(name, text, answer, summary):
    app = AppTest.from_function(script, args=(name,), default_timeout=60).run()
    app.file_uploader[0].upload("file.csv", text.encode(), "text/csv").run()
    assert app.session_state["read"] is None
    next(button for button in app.button if button.label.startswith(answer)).click().run()
    assert not app.exception
    assert summary in app.success[0].value.replace("\\", "")
    read = app.session_state["read"]
    assert read is not None
    assert app.run().session_state["read"] is read
    assert app.file_uploader[0].clear().run().session_state["read"] is None
