"""The threads of numpy's linear algebra."""

import os


def use_one_thread() -> None:
    """To be called before numpy is imported.

    The matrices here are small. On a busy machine, threads that wait for each other make a
    calibration several times slower.
    """
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
