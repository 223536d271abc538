"""The one result type of every test."""

from dataclasses import dataclass

from scipy.special import chdtrc

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class TestResult:
    """A test's outcome. Where it cannot be run both figures are None and `note` says why."""

    __test__ = False  # not a class for pytest to collect

    name: str
    statistic: float | None
    p_value: float | None
    note: str = ""

    @property
    def rejects(self) -> bool:
        """Whether the test was run and rejects its hypothesis at `SIGNIFICANCE`."""
        return self.p_value is not None and self.p_value < SIGNIFICANCE


def not_run(name: str, reason: str) -> TestResult:
    return TestResult(name, None, None, reason)


def chi_square_result(name: str, statistic: float, degrees: int, note: str = "") -> TestResult:
    """A likelihood ratio against its χ² law; rounding can leave the ratio just below zero."""
    statistic = max(0.0, float(statistic))
    return TestResult(name, statistic, float(chdtrc(degrees, statistic)), note)
