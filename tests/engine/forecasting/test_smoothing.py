import numpy as np
import pytest

from truckload.engine.forecasting.dated.smoothing import faded_sums


@pytest.mark.parametrize("periods", [0, 1, 11, 12, 13, 100])
def test_faded_sums_equal_the_sums_written_out(periods):
    values, half_lives = np.random.default_rng(periods).random((periods, 2, 3)), [0.5, 3, 364]
    sums = faded_sums(values, half_lives)
    assert sums.shape == (3, periods + 1, 2, 3)
    for row, half_life in zip(sums, half_lives, strict=True):
        for now, found in enumerate(row):
            terms = [values[past] * 0.5 ** ((now - 1 - past) / half_life) for past in range(now)]
            assert found == pytest.approx(sum(terms, np.zeros((2, 3))), rel=1e-12)
