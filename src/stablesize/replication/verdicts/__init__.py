"""This project checked against itself, and then the paper judged by the results.

`checks` does the first. For the second, each claim in `claims` measures its deviations in the
tables. A `Question` grades them on one of the `scales`, and `judging` collects the answers.
"""
