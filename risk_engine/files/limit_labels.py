"""What a limit's label says: `VaR 99% 10d`, `Pozycja całkowita`, or a currency alone."""

import re
from dataclasses import dataclass

from risk_engine.files.cells.currencies import CODES, WIDELY_QUOTED
from risk_engine.files.cells.text import fold, phrases
from risk_engine.files.var_terms import Terms, split_terms

_MEASURES = {
    "var": phrases("var|value at risk|wartosc zagrozona|wartosci zagrozonej"),
    "es": phrases("es|expected shortfall|cvar"),
    "bpv": phrases("bpv|pvbp|basis point value|wartosc punktu bazowego"),
    "open-position": phrases(
        "(net)? (open)? (fx|currency)? position|nop"
        "|(otwart(a|ej))? pozycj[ai] (otwart(a|ej))? (walutow(a|ej))? (netto)?"
    ),
}
_WHOLE = re.compile(r"total|overall|aggregate|(calkowit|laczn|ogoln|globaln)(a|y|ej)|ogolem|razem")
_NO_TERMS = Terms()
_FILLER = ("limit", "max", "maximum", "on", "na", "in", "w")


@dataclass(frozen=True)
class Label:
    """`measure` is empty where the label is not understood in full.

    currency: whose open position is limited. whole: it says that it is for the whole book.
    """

    measure: str = ""
    currency: str = ""
    whole: bool = False
    terms: Terms = _NO_TERMS


def read_label(text: str) -> Label:
    text = re.sub(r"(?i)\b[pd]v ?01\b", "BPV", text)
    rest, terms = split_terms(text)
    words = [word for word in fold(rest).split() if word not in _FILLER]
    codes = [
        w.upper() for w in words if w.upper() in (CODES if w.upper() in text else WIDELY_QUOTED)
    ]
    whole = any(map(_WHOLE.fullmatch, words))
    core = "".join(w for w in words if w.upper() not in codes and not _WHOLE.fullmatch(w))
    measure = next((name for name, form in _MEASURES.items() if form.fullmatch(core)), "")
    # A number of days too large for a horizon is taken out of the text, but not understood.
    lost = len(re.findall(r"\d+(?:[.,]\d+)?", text)) > bool(terms.confidence) + bool(terms.horizon)
    if lost or terms.percent or (measure not in ("var", "es") and terms != _NO_TERMS):
        return Label()
    if not codes:
        return Label(measure, whole=whole and bool(measure or not core), terms=terms)
    # In `VaR EUR` and `Position (EUR)`, the code could as well be the unit of the amount.
    if (
        len(codes) > 1
        or whole
        or re.search(r"[(\[]", text)
        or (core and measure not in ("open-position", "bpv"))
    ):
        return Label()
    return Label(measure or "open-position", codes[0])
