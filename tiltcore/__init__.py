"""Solar physics and statistics on NumPy arrays.

Times are seconds since 1970 in UTC, angles are degrees unless a name says otherwise, and missing is NaN.
"""
