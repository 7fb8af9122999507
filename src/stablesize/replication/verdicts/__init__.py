"""The self-checks of the results, and the evaluation of the paper's claims.

`checks` compares the simulations with this project's own theory. Each claim in `claims` measures
its deviations in the result tables. A `Question` grades them on one of the `scales`, and
`evaluation` collects the answers as the rows of claims.csv.
"""
