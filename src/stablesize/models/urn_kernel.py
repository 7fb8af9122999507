"""The urn process on size classes: the same Markov chain as urn by urn, at far less cost.

The size n of an urn is its number of balls, and a *class* is all the urns of one size. In one
iteration each ball may attract another (step 1), each ball may vanish (step 2), each urn may exit,
or be emptied (step 3), and each empty urn gets one ball (step 4). The kernels change the `Arrays`
``c`` in place.

``counts[n]`` urns have size n, up to half the length of ``counts``. Larger urns are rare, and are
listed in ``large``. Every urn changes by an exact binomial draw, made in the cheapest of four ways:

- a crowded class is split among the outcomes by one multinomial draw;
- a small urn looks its outcome up in a table of cumulative probabilities, built once per step;
- a medium urn is cut into blocks of BLOCK_BALLS and a remainder, and adds up one look-up for each
  part, or one for all the blocks when enough urns share that number of blocks;
- any other urn gets a draw of its own.
"""

from typing import NamedTuple, cast

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.jit import inline, kernel
from stablesize.models.draws import State, binomial, binomial_weights, failures, uniform

BLOCK_BALLS = 63
TABLE_SIDE = 64
# Where one way of drawing becomes quicker than another. All ways give the same distribution.
_FEW_LEFT = 10  # urns of a class, which are quicker to draw one by one
_MAX_BLOCKS = 6  # from here on, a draw of its own is quicker than a look-up for each block
_MANY_EXITS = 3  # expected in a class, for which a binomial draw beats the jumps between them
# The sign of a change. As plain integers, they would make numba compile each kernel for either.
GROW, SHRINK = cast(int, np.int64(1)), cast(int, np.int64(-1))
# The entries of ``tally``: the number of balls, the length of ``large`` that is in use, the last
# class in use, and the number of iterations with a clipped probability.
BALLS, LARGE, TOP, CLIPPED = range(4)


class Arrays(NamedTuple):
    """The arrays of a system. Those down to ``tally`` are its state; the rest is scratch."""

    random: State
    counts: Ints
    large: Ints
    tally: Ints
    moved: Ints  # the new ``counts`` while they are built; all zeros between steps
    table: Floats  # see `_fill_rows`
    work: Floats  # rows 0 and 1 are for `_split_class`, and row 2 is for `_fill_shared`
    guide: Ints  # see `_fill_shared`


@inline
def _index(i: int) -> np.uint64:
    """Return ``i`` as an unsigned integer, for which numba skips the test for a negative index."""
    return np.uint64(i)


@kernel
def _fill_rows(table: Floats, p: float, rows: int) -> None:
    """Set table[n, k] = P(Binomial(n, p) ≤ k) by Pascal's rule. It is 1 from k = n on.

    Only the entries with k < n of the rows 1 to ``rows`` are written, so the others must be 1
    already.
    """
    for n in range(1, rows + 1):
        table[n, 0] = table[n - 1, 0] * (1.0 - p)
        before, now = table[n - 1], table[n]
        for k in range(n - 1):
            now[k + 1] = before[k + 1] + p * (before[k] - before[k + 1])


@inline
def _from_row(state: State, table: Floats, n: int) -> int:
    """Draw from Binomial(n, p) by inverting row n of ``table``.

    The search finds the quarter of the row that holds the outcome, and then bisects it. At a small
    p it is nearly always the first quarter, and the bisection has no branch to mispredict.
    """
    u, row, k = uniform(state), table[_index(n)], np.uint64(0)
    while row[k + np.uint64(15)] <= u:
        k += np.uint64(16)
    for step in (8, 4, 2, 1):
        k += np.uint64(step) * np.uint64(row[k + np.uint64(step - 1)] <= u)
    return int(np.int64(k))


@kernel
def _fill_shared(shared: Floats, guide: Ints, n: int, p: float) -> tuple[int, int]:
    """Fill ``shared`` with the cumulative probabilities of Binomial(n, p), and build its guide.

    The guide table divides [0, 1) into equal cells, and says where the search starts in each.
    Return the number of cells, and the outcome that index 0 of ``shared`` stands for.
    """
    first, last, shift = binomial_weights(n, p, shared)
    for i in range(first, last):
        shared[i + 1] += shared[i]
    cells, cell, total = 4 * (last - first + 1), 0, shared[last]
    for i in range(first, last + 1):
        shared[i] /= total
        while cell < cells and cell <= shared[i] * cells:
            guide[cell] = i
            cell += 1
    return cells, shift


@inline
def _from_shared(state: State, shared: Floats, guide: Ints, cells: int) -> int:
    """Draw an index of ``shared`` by inversion, starting from the guide table."""
    u = uniform(state)
    i = guide[_index(int(u * cells))]
    i += shared[_index(i)] <= u  # the commonest step of the search, with no branch
    while shared[_index(i)] <= u:
        i += 1
    return i


@kernel
def _split_class(
    state: State, n: int, count: int, p: float, sign: int, moved: Ints, work: Floats
) -> int:
    """Add ``count`` urns of size n to ``moved``, each changed by sign·Binomial(n, p).

    This is one multinomial draw, made as conditional binomial draws from the mode outwards. The
    last few urns on each side are drawn singly. ``weights[i]`` is the relative probability of a
    change by i + shift balls, and ``beyond[i]`` adds those of all changes farther out on the same
    side of the mode. Return an upper bound on the number of balls by which an urn changed.
    """
    weights, beyond = work[0], work[1]
    first, last, shift = binomial_weights(n, p, weights)
    middle = len(weights) // 2
    under, over = 0.0, 0.0  # summed from the thin ends, to keep the digits of the tails
    for i in range(first, middle + 1):
        under += weights[i]
        beyond[i] = under
    for i in range(last, middle, -1):
        over += weights[i]
        beyond[i] = over
    upwards = binomial(state, count, over / (under + over))
    highest = middle
    for direction in range(-1, 2, 2):
        i, left = (middle, count - upwards) if direction < 0 else (middle + 1, upwards)
        while left > _FEW_LEFT:
            here = binomial(state, left, weights[i] / beyond[i])
            moved[n + sign * (i + shift)] += here
            left -= here
            highest = max(highest, i)
            i += direction
        for _ in range(left):
            j, u = i, uniform(state) * beyond[i]
            while j != (first if direction < 0 else last) and u < beyond[j + direction]:
                j += direction
            moved[n + sign * (j + shift)] += 1
            highest = max(highest, j)
    return highest + shift


@inline
def _is_crowded(count: int, n: int, variance: float) -> bool:
    """Return whether a multinomial draw, whose cost grows with the spread, is the quickest.

    The class has ``count`` urns of size n, and ``variance`` is p(1−p), that of one ball's change.
    The constants affect the speed, and not the distribution.
    """
    return count > 16 and (count - 16.0) ** 2 > 1200 * n * variance


@inline
def _pays_to_share(urns: int, balls: int, variance: float) -> bool:
    """Return whether so many urns repay a shared table, whose length grows with the spread.

    The table is that of Binomial(``balls``, p), and ``variance`` is p(1−p).
    """
    return urns * urns > 9 * balls * variance + 400


@kernel
def _move_classes(c: Arrays, p: float, sign: int) -> int:
    """Add the urns of ``counts`` to ``moved`` after their change. Return a bound on their size.

    Each changes by sign·Binomial(n, p), and ``counts`` is left as zeros. The classes are taken in
    groups with the same number of full ``blocks``, which hold ``start`` balls. ``cells`` is 0
    unless the group has a shared table for those balls.
    """
    state, counts, moved, table, work, guide = c.random, c.counts, c.moved, c.table, c.work, c.guide
    top = c.tally[TOP]
    _fill_rows(table, p, min(top, BLOCK_BALLS))
    variance, shared, new_top = p * (1.0 - p), work[2], top
    for blocks in range(top // BLOCK_BALLS + 1):
        start = blocks * BLOCK_BALLS
        stop, urns = min(start + BLOCK_BALLS, top + 1), 0
        for n in range(start, stop):
            urns += counts[n]
        if urns == 0:
            continue
        cells, shift, max_change = 0, 0, 0
        if blocks and _pays_to_share(urns, start, variance):
            cells, shift = _fill_shared(shared, guide, start, p)
        for n in range(start, stop):
            count = counts[n]
            if count == 0:
                continue
            counts[n] = 0
            if _is_crowded(count, n, variance):
                max_change = max(max_change, _split_class(state, n, count, p, sign, moved, work))
            elif cells:
                for _ in range(count):
                    k = shift + _from_shared(state, shared, guide, cells)
                    k += _from_row(state, table, n - start)
                    moved[_index(n + sign * k)] += 1
                    max_change = max(max_change, k)
            elif blocks < _MAX_BLOCKS:
                for _ in range(count):
                    k = _from_row(state, table, n - start)
                    for _ in range(blocks):
                        k += _from_row(state, table, BLOCK_BALLS)
                    moved[_index(n + sign * k)] += 1
                    max_change = max(max_change, k)
            else:
                for _ in range(count):
                    k = binomial(state, n, p)
                    moved[_index(n + sign * k)] += 1
                    max_change = max(max_change, k)
        new_top = max(new_top, stop - 1 + sign * max_change)
    return new_top


@kernel
def move(c: Arrays, p: float, sign: int) -> None:
    """Change each urn by sign·Binomial(n, p).

    The classes and the list of large urns are then rebuilt, since an urn can pass between them, and
    ``tally`` is updated. The upper half of ``moved`` has room for urns that grow out of the
    classes.
    """
    state, counts, large, tally, moved = c.random, c.counts, c.large, c.tally, c.moved
    limit, top = len(counts) // 2, _move_classes(c, p, sign)
    kept, balls = 0, 0
    for i in range(tally[LARGE]):
        n = large[i] + sign * binomial(state, large[i], p)
        if n < limit:
            moved[n] += 1
            top = max(top, n)
        else:
            large[kept] = n
            kept += 1
            balls += n
    while top >= limit or (top > 0 and moved[top] == 0):
        if kept + moved[top] > len(large):
            raise OverflowError("the number of balls ran away from its target")
        for _ in range(moved[top]):
            large[kept] = top
            kept += 1
            balls += top
        moved[top] = 0
        top -= 1
    for n in range(top + 1):
        balls += n * moved[n]
        counts[n], moved[n] = moved[n], 0
    tally[BALLS], tally[LARGE], tally[TOP] = balls, kept, top


@kernel
def _move_towards(c: Arrays, target: float, sign: int) -> bool:
    """Grow or shrink the urns (step 1 or 2), so that they hold ``target`` balls on average.

    Return whether the probability for that had to be clipped to [0, 1].
    """
    p = sign * (target / c.tally[BALLS] - 1)
    if p > 0:
        move(c, min(p, 1.0), sign)
    return not 0 <= p <= 1


@kernel
def _empty_exiting(state: State, counts: Ints, large: Ints, tally: Ints, rate: float) -> None:
    """Empty each urn with probability ``rate`` (step 3).

    A crowded class takes one binomial draw. Elsewhere a geometric draw skips to the next exit.
    ``spared`` is the number of urns to pass before that exit, and carries over from class to class
    and into the large urns. The emptied urns are added to ``counts[0]``.
    """
    log_stay = np.log1p(-rate)
    spared = failures(state, log_stay)
    for n in range(1, tally[TOP] + 1):
        count, exits = counts[n], 0
        if count * rate > _MANY_EXITS:
            exits = binomial(state, count, rate)
        else:
            while spared < count:
                exits += 1
                spared += 1 + failures(state, log_stay)
            spared -= count
        if exits:
            counts[n] -= exits
            counts[0] += exits
            tally[BALLS] -= n * exits
    i = tally[LARGE] - 1 - spared
    while i >= 0:
        tally[BALLS] -= large[i]
        tally[LARGE] -= 1
        large[i] = large[tally[LARGE]]
        counts[0] += 1
        i -= 1 + failures(state, log_stay)


@kernel
def iterate(c: Arrays, steps: int, grown: float, shrink: float, exit_rate: float) -> None:
    """Run ``steps`` iterations, and count those in which a probability had to be clipped.

    ``grown`` is the target for the number of balls after growth: urns × mean size × (1+q), for the
    nominal growth probability q. The target after shrinking is grown·(1 − ``shrink``). The
    probabilities of steps 1 and 2 are set anew in each iteration, to meet those targets on average.
    ``exit_rate`` is the probability that an urn exits.
    """
    counts, tally = c.counts, c.tally
    for _ in range(steps):
        clipped = _move_towards(c, grown, GROW)
        if shrink > 0:
            clipped |= _move_towards(c, grown * (1 - shrink), SHRINK)
        if exit_rate > 0:
            _empty_exiting(c.random, counts, c.large, tally, exit_rate)
        # Step 4: every empty urn gets one ball.
        tally[BALLS] += counts[0]
        tally[TOP] = max(tally[TOP], 1)
        counts[1] += counts[0]
        counts[0] = 0
        tally[CLIPPED] += clipped
