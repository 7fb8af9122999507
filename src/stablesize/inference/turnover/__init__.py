"""Which turnover would give one snapshot its shape?"""
