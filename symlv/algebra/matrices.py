"""Linear algebra over any exact field, on lists of rows."""

from collections.abc import Sequence
from typing import Any

from symlv.algebra.polynomials import Poly

Matrix = list[list[Any]]


def dot(left: Sequence[Any], right: Sequence[Any]) -> Any:
    """Return the sum of the products, without conjugation."""
    first, *rest = (a * b for a, b in zip(left, right, strict=True))
    return sum(rest, first)


def leverrier(matrix: Matrix) -> tuple[list[Any], list[Matrix]]:
    """Return the coefficients of det(s - matrix) and of adj(s - matrix), highest power first.

    >>> leverrier([[1.0, 2.0], [3.0, 4.0]])[0]
    [1.0, -5.0, -2.0]
    """
    n = len(matrix)
    zero = matrix[0][0] * 0
    charpoly, adjugate = [zero + 1], []
    product = [[zero] * n for _ in range(n)]
    for k in range(1, n + 1):
        term = [
            [entry + charpoly[-1] if i == j else entry for j, entry in enumerate(row)]
            for i, row in enumerate(product)
        ]
        adjugate.append(term)
        columns = list(zip(*term, strict=True))
        product = [[dot(row, column) for column in columns] for row in matrix]
        charpoly.append(-sum((product[i][i] for i in range(n)), zero) / k)
    return charpoly, adjugate


def row_reduce(matrix: Matrix, columns: Sequence[int]) -> dict[int, list[Any]]:
    """Return the reduced echelon rows by pivot column, seeking pivots in the order given."""
    pending = [list(row) for row in matrix]
    reduced: dict[int, list[Any]] = {}
    for j in columns:
        i = next((i for i, row in enumerate(pending) if row[j]), None)
        if i is None:
            continue
        chosen = pending.pop(i)
        pivot = [entry / chosen[j] for entry in chosen]
        for row in (*pending, *reduced.values()):
            if scale := row[j]:
                row[:] = [a - scale * b for a, b in zip(row, pivot, strict=True)]
        reduced[j] = pivot
    return reduced


def null_space(matrix: Matrix, width: int, one: Any) -> Matrix:
    """Return a basis of the vectors that the matrix sends to zero."""
    reduced = row_reduce(matrix, range(width))
    return [
        [-reduced[j][free] if j in reduced else one * int(j == free) for j in range(width)]
        for free in range(width)
        if free not in reduced
    ]


def cramer(rows: list[list[Poly]]) -> tuple[Poly, list[Poly]] | None:
    """Solve the augmented system [A | b] without fractions, by Bareiss's elimination.

    Returns the determinant (up to sign) and the numerators, or None if A is singular.
    """
    rows = [list(row) for row in rows]
    n = len(rows)
    previous = rows[0][0].context().constant(1)
    for k in range(n):
        best = min(range(k, n), key=lambda i: (rows[i][k].is_zero(), len(rows[i][k])))
        rows[k], rows[best] = rows[best], rows[k]
        pivot = rows[k]
        if pivot[k].is_zero():
            return None
        for row in rows[:k] + rows[k + 1 :]:
            for j in range(k + 1, n + 1):
                row[j] = (row[j] * pivot[k] - row[k] * pivot[j]) / previous
        previous = pivot[k]
    return previous, [row[n] for row in rows]


def diagonal_blocks(nonzero: Sequence[Sequence[bool]]) -> list[tuple[int, ...]]:
    """Return the index sets of the diagonal blocks of the finest block-triangular form.

    >>> diagonal_blocks([[1, 1, 1], [0, 1, 0], [1, 0, 0]])
    [(0, 2), (1,)]
    """
    n = len(nonzero)
    reach = [{i} | {j for j in range(n) if nonzero[i][j]} for i in range(n)]
    for k in range(n):
        for targets in reach:
            if k in targets:
                targets |= reach[k]
    return sorted({tuple(j for j in sorted(reach[i]) if i in reach[j]) for i in range(n)})


def block_charpolys(matrix: Matrix) -> list[list[Any]]:
    """Return the characteristic polynomial of each diagonal block."""
    blocks = diagonal_blocks([[bool(entry) for entry in row] for row in matrix])
    return [leverrier([[matrix[i][j] for j in block] for i in block])[0] for block in blocks]
