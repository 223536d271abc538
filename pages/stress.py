"""The book under real episodes, its own worst periods, and typed shocks."""

from vardesk.ui import stress
from vardesk.ui.shell import frame, show

with frame.page("Stress") as desk:
    desk.introduce()
    stress.headline(desk)
    show.warnings([*desk.pack.valuation.warnings, *desk.pack.stress_warnings])
    show.views(stress.VIEWS, "stress.view", desk)
