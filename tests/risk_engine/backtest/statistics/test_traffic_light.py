import numpy as np
import pytest
from scipy import stats

from risk_engine.backtest.statistics.traffic_light import rolling_traffic_light, traffic_light


def test_basels_table_and_the_plus_factors():
    lights = [traffic_light(np.arange(250) < count, 0.01) for count in range(11)]
    assert [round(100 * light.cumulative_probability, 2) for light in lights] == [
        8.11, 28.58, 54.32, 75.81, 89.22, 95.88, 98.63, 99.60, 99.89, 99.97, 99.99,
    ]  # fmt: skip
    assert [light.zone for light in lights] == ["green"] * 5 + ["yellow"] * 5 + ["red"]
    assert [light.plus_factor for light in lights] == [0] * 5 + [0.4, 0.5, 0.65, 0.75, 0.85, 1]


def test_all_exceptions():
    light = traffic_light(np.ones(250, dtype=bool), 1 - 0.99)
    assert (light.zone, light.plus_factor) == ("red", 1)


def test_only_the_last_250_count():
    light = traffic_light(np.arange(1000) <= 750, 0.01)
    assert (light.exceptions, light.days) == (1, 250)


@pytest.mark.parametrize(("days", "alpha"), [(100, 0.01), (250, 0.05), (250, 0.025)])
def test_other_sizes_and_levels_follow_the_binomial_without_a_plus_factor(days, alpha):
    for count in range(40):
        light = traffic_light(np.arange(days) < count, alpha)
        chance = stats.binom.cdf(count, days, alpha)
        assert light.zone == ("green" if chance < 0.95 else "yellow" if chance < 0.9999 else "red")
        assert light.plus_factor is None
        assert "no plus factor" in light.note


def test_no_exception_is_green_however_short_the_sample():
    assert traffic_light(np.zeros(1, dtype=bool), 0.01).zone == "green"


def test_rolling_is_the_light_of_each_day():
    hits = np.random.default_rng(1).random(900) < np.linspace(0, 0.07, 900)
    daily = [traffic_light(hits[:end], 0.01) for end in range(250, 901)]
    counts, zones = rolling_traffic_light(hits, 0.01)
    assert counts.tolist() == [light.exceptions for light in daily]
    assert zones.tolist() == [light.zone for light in daily]
    assert set(zones) == {"green", "yellow", "red"}


@pytest.mark.parametrize(("days", "windows"), [(1, 0), (200, 0), (249, 0), (250, 1)])
def test_rolling_needs_a_full_window(days, windows):
    assert len(rolling_traffic_light(np.zeros(days, dtype=bool), 0.01).zones) == windows
