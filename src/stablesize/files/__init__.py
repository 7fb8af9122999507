"""Users' files. Each goes through these stages, and no stage imports a later one.

unpack → grid → layout → table → sizes, networks or panels → doubts

`reading` has the user's options and the report, and `samples` runs the stages.
"""
