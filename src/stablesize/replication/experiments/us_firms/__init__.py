"""The sizes of US firms with employees, under Eq. (5) and two other laws."""
