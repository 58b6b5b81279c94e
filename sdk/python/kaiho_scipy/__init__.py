"""SciPy's SLSQP and least_squares as the Kaiho method "scipy"."""

import os


def main() -> None:
    """Run the plugin."""
    # The BLAS reads this once, as it loads. One thread is within every solve's share.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    import kaiho

    from .method import METHOD

    kaiho.serve(METHOD)
