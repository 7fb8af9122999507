"""Users' files. Each goes through these stages, and each stage knows only the one before.

unpack → grid → layout → table → sizes, networks or panels → doubts

`reading` has the user's options and the report, and `samples` runs the stages.
"""
