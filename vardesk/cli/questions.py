"""A question about a file, as flags that can be pasted into any shell."""

import re

from risk_engine.errors import AmbiguityError, Question, RiskError
from risk_engine.files.options import FIELDS

# These have a flag of their own name; the rest go by --answer.
_OWN_FLAGS = (*FIELDS, "limit_columns")


def _argument(text: str) -> str:
    """Double quotes are the only kind that cmd.exe knows."""
    return text if re.fullmatch(r"[\w=:./+-]+", text) else f'"{text}"'


def flag_for(question: Question, answer: str) -> str:
    key = question.key.replace("_", "-") if question.key in _OWN_FLAGS else question.key
    if question.key in _OWN_FLAGS and not question.part:
        return f"--{key} {_argument(answer)}"
    scope = f"@{question.part}" if question.part else ""
    return f"--answer {_argument(f'{key}{scope}={answer}')}"


def with_ways_to_settle(error: RiskError) -> str:
    lines = [] if isinstance(error, AmbiguityError) else [str(error)]
    for question in error.questions:
        answers = [*question.choices, *filter(None, [question.typed])]
        ways = " or ".join(flag_for(question, answer) for answer in dict.fromkeys(answers))
        lines += [question.text, f"Settle it with {ways}."]
        lines += [f"  {answer}: {label}" for answer, label in question.choices.items() if label]
        if question.typed:
            lines.append(f"  Put your own answer in place of {question.typed}.")
    return "\n".join(lines)
