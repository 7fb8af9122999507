"""Recognise column names that stand for the two ends of a link.

In a network's edge list, each row is a link and two columns name the nodes at its ends.
`vocabulary.LINK_ENDS` pairs the usual words, such as "source" with "target" and "from" with "to".
`fold` puts a name in lower case, and `words_of` splits it into words.
"""

import re
from itertools import permutations

from stablesize.inputs import vocabulary
from stablesize.inputs.layout.layout import TOP, fold, words_of

Pair = tuple[int, int]
_FIRST_NODE = re.compile(rf"{vocabulary.any_of(vocabulary.NODES)}[ _]?[1a]")


def named_ends(names: list[str]) -> Pair | None:
    """Return two columns named like the ends of a link, such as source and target, or None.

    The result is their indices, with the source first. Only the first `TOP` (50) names are
    examined.
    """
    folded = [fold(name) for name in names[:TOP]]
    for source, target in vocabulary.LINK_ENDS.items():
        if source in folded and target in folded:
            return folded.index(source), folded.index(target)
    for i, j in permutations(range(len(folded)), 2):
        if _is_other_end(names[i], names[j]):
            return i, j
    return None


def two_sided_names(names: list[str]) -> bool:
    """Return whether two column names suggest different kinds of node, as reader_id and book_id.

    They do if each has a word other than "id" or a single letter, they share no such word, and they
    are not a pair like source and target.
    """
    first, second = ({w for w in words_of(name) if len(w) > 1 and w != "id"} for name in names)
    return bool(first and second and not first & second and not named_ends(names))


def _is_other_end(first: str, second: str) -> bool:
    """Return whether ``second`` pairs with ``first``, as node_2 with node_1 or ToId with FromId."""
    if _FIRST_NODE.fullmatch(fold(first)):
        stem, mark = fold(first)[:-1], fold(first)[-1]
        return fold(second) == stem + {"1": "2", "a": "b"}[mark]
    swapped = [vocabulary.LINK_ENDS.get(word, word) for word in words_of(first)]
    return swapped != words_of(first) and swapped == words_of(second)
