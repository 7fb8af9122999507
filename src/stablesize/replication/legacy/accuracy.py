"""A summary of the errors of the finite-size approximation for networks.

Only the notebooks in results folders of earlier releases use it. C is the mean logarithm of the
degree. The approximation allows for a shortage of partners: in a finite network, a hub is already
linked to many of the nodes that it could choose.
"""

import pandas as pd


def in_words(errors: pd.DataFrame) -> str:
    """Return sentences that compare the errors of C for networks, with and without finite size.

    ``errors`` is the table of `report.finite_errors.accuracy`. Its last two rows are for networks,
    by the solution for infinite size and then by the approximation. The shortage is said to account
    for most of the worst error if the approximation more than halves it.
    """
    infinite, finite = errors["error of C, %"].iloc[-2:]
    ending = (
        "The shortage of partners thus accounts for most of that worst error."
        if finite < infinite / 2
        else "So on this grid the shortage of partners does not account for it."
    )
    return (
        f"For our networks, the infinite-size solution misses $C$ by up to {infinite:g}%. "
        f"The one in which hubs lack partners misses it by up to {finite:g}%. {ending}"
    )
