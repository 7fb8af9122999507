"""In place of stage 5, the sizes of the same members in several periods."""
