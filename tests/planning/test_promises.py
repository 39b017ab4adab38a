"""What must hold between the policies, on random plants of any size and in any currency."""

import pytest

from tests.planning.promises import judge_seed


# The seed that is left out takes half a minute; the survey covers it.
@pytest.mark.parametrize("seed", [seed for seed in range(2000, 2030) if seed != 2017])
def test_no_policy_beats_one_that_knows_more(seed, tmp_path):
    # Foresight may fall short only where it says that it is no exact bound.
    broken = judge_seed(seed, tmp_path, as_built=True).broken
    unexplained = [text for text in broken if "no exact" not in text]
    assert unexplained == []
