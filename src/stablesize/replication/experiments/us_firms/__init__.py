"""The sizes of US firms with employees, fitted by Eq. (5) and two other models."""
