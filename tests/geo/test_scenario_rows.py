"""Charges are rounded to the same short decimals as formatting gives."""

import numpy as np

from paretorisk.geo.scenario_rows import DIGITS, rounded


def test_rounding_at_every_magnitude():
    """Also where no power of ten is exact, and next to each power."""
    random = np.random.default_rng(0)
    powers = 10.0 ** np.arange(-40, 40)
    values = np.r_[0.0, 5e-324, 1e100, powers, np.nextafter(powers, 0), 10 ** random.uniform(-40, 40, 5000)]
    assert rounded(values) == [float(f"{value:.{DIGITS}g}") for value in values]
