"""Speed and memory, as ratios to peers timed in the same run. BLAS runs on one thread."""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
