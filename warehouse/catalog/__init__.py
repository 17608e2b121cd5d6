"""What users have stored: sites, datasets, series, loads, horizons and the state of feeds."""
