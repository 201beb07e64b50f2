import numpy as np
import pytest

from inpaint import InputError
from inpaint.completion.algebra import unfold
from inpaint.completion.approximation import tucker_approximation
from inpaint.paper.problems import astronaut, random_tensor


def test_has_the_rank_asked_for_and_is_not_clipped():
    approximation = tucker_approximation(astronaut(64), (6, 7, 2))
    assert [np.linalg.matrix_rank(unfold(approximation, mode)) for mode in range(3)] == [6, 7, 2]
    assert approximation.min() < 0


@pytest.mark.parametrize("rank", [(2, 2, 2), (9, 2, 2), (9, 8, 7)])
def test_leaves_a_tensor_of_that_rank_alone(rank):
    tensor = random_tensor((9, 8, 7), (2, 2, 2), np.random.default_rng(0))
    np.testing.assert_allclose(tucker_approximation(tensor, rank), tensor, atol=1e-10)


def test_refuses_nan():
    with pytest.raises(InputError, match="needs every entry"):
        tucker_approximation(np.full((3, 3), np.nan), (1, 1))
