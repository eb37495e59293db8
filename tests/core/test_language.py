import numpy as np
import pytest

from pathsight.core.common.language import amount, tr

TEMPLATE = "{}: {:,.0f} [read has|reads have] no plate at {}, and [is|are] in {:,} [row|rows]."


@pytest.mark.parametrize(
    "reads, rows, text",
    [
        (1, 2, "1 read has no plate at [a|b], and is in 2 rows."),
        (1.2, np.int64(1), "1 read has no plate at [a|b], and is in 1 row."),
        (1001, 0, "1,001 reads have no plate at [a|b], and are in 0 rows."),
    ],
)
def test_the_last_number_chooses_the_singular_or_the_plural(reads, rows, text):
    assert tr(TEMPLATE, "log.csv", reads, "[a|b]", rows) == f"log.csv: {text}"


def test_amounts_have_sensible_digits():
    values = (193.005, 1234567.8, 12.04, 99.99, 5, 0.004123)
    assert list(map(amount, values)) == ["193", "1,234,568", "12", "100", "5", "0.00412"]
