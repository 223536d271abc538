"""What a page shows, as a reader finds it."""

import re


def warnings_on(app):
    """The text of the open warnings, and of the folded ones."""
    folds = [each for each in (*app.expander, *app.status) if re.match(r"\d+ warning", each.label)]
    shown = [*app.warning, *(part for fold in folds for part in fold.markdown)]
    return " ".join(each.value for each in shown).replace("\\", "")
