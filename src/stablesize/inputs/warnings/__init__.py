"""Questions that are asked of any table and any sample. They only add notes."""
