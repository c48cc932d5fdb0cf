"""The eigenvalues of a product of matrices, which may differ by many orders of magnitude."""

from functools import reduce
from itertools import pairwise

import numpy as np

_TAME = 1e3
_SWEEPS = 4


def eigenvalues(blocks: np.ndarray) -> np.ndarray:
    """Return the eigenvalues of the product in which the first block acts first.

    If it is large, orthogonal iteration first parts the large eigenvalues from the others.
    """
    n = blocks.shape[1]
    if np.abs(product := _product(blocks)).max(initial=0) < _TAME:
        return np.linalg.eigvals(product).astype(complex)
    basis, triangles = np.linalg.qr(np.vander(np.linspace(1, 2, n)))[0], np.empty_like(blocks)
    for _ in range(_SWEEPS):
        first = basis
        for k, block in enumerate(blocks):
            basis, triangles[k] = np.linalg.qr(block @ basis)
    turn = first.T @ basis
    cuts = [0, *(k for k in range(1, n) if np.abs(turn[k:, :k]).max() < 1e-12), n]
    parts = (turn[a:b, a:b] @ _product(triangles[:, a:b, a:b]) for a, b in pairwise(cuts))
    return np.concatenate([np.linalg.eigvals(np.nan_to_num(p)) for p in parts]).astype(complex)


def _product(blocks: np.ndarray) -> np.ndarray:
    return reduce(lambda done, block: block @ done, blocks)
