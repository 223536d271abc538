"""The report as one HTML file with live charts, which needs no network."""

from itertools import count
from pathlib import Path

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from vardesk.charts.base import CHART_CONFIG, Chart
from vardesk.report.model import SIGNATORIES, SIGNATURE_FIELDS, Report
from vardesk.status import unmark

_TEMPLATE = Path(__file__).with_name("report.html.jinja")


def render(report: Report) -> bytes:
    numbers = count(1)

    def live(chart: Chart) -> Markup:
        name = f"chart-{next(numbers)}"
        return Markup(
            chart.figure.to_html(CHART_CONFIG, include_plotlyjs=False, full_html=False, div_id=name)
        )

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    template = environment.from_string(_TEMPLATE.read_text(encoding="utf-8"))
    page = template.render(
        signatories=SIGNATORIES,
        signature_fields=SIGNATURE_FIELDS,
        unmark=unmark,
        report=report,
        live=live,
        kind=lambda block: type(block).__name__,
        plotly=Markup(get_plotlyjs()),
    )
    return page.encode()
