"""The reader of panel files, which give the sizes of the same members in several periods."""
