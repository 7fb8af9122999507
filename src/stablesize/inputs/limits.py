"""The limits on a user's file."""

FILE_BYTES = 2**30  # after decompression
LINE_BYTES = 2**20
SCALE = (1e-15, 1e15)  # a factor for the sizes in a file
