"""Where prices come from, and whether they can be trusted."""

from vardesk.ui.market_data import proxies, quality, renaming, sources
from vardesk.ui.shell import frame

with frame.page("Market data", own_settings=True) as desk:
    sources.official_source(desk)
    sources.additions(desk)
    renaming.draw(desk)
    proxies.draw(desk)
    quality.report(desk)
