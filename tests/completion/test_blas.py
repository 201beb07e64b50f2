"""The host program gets its BLAS threads back."""

from threadpoolctl import threadpool_info, threadpool_limits

from inpaint.completion.blas import one_blas_thread


def threads():
    return {each["num_threads"] for each in threadpool_info() if "numpy" in each["filepath"]}


def test_calls_that_overlap_hold_it_until_the_last_one_ends():
    with threadpool_limits(2, "blas"):
        usual, first, second = threads(), one_blas_thread(), one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() <= {1}
        second.__exit__(None, None, None)
        assert threads() == usual
