"""Users' files. Each goes through these stages, and each stage knows only the one before.

unpacking → grid of text cells → layout → table of selected rows → numbers or classes → doubts
"""
