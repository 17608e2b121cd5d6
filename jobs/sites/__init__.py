"""Sites' facts and horizons, from arguments, files and PVGIS."""
