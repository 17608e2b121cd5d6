"""Readers: from a user's file to series in UTC and standard units.

A format module looks at a sheet and returns a `Layout`, which says how to read it. The reading itself, with its checks
and messages, is the same for every format.
"""
