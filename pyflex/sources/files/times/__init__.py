"""From a sheet's columns of time to the starts of intervals, on local standard time.

The steps are `find_columns`, `parse`, `combine_columns`, `interval_ends` and `zones`.
"""
