"""From values to series in UTC and standard units."""
