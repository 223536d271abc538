"""How the factors and VaR have behaved, VaR by method, its distribution and its parts."""

from vardesk.ui import currency_var
from vardesk.ui.shell import frame

with frame.page("Currency VaR") as desk:
    currency_var.draw(desk)
