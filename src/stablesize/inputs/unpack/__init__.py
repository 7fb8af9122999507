"""Stage 1: from the bytes of a file, however it was packed or stored, to text."""
