"""Treatment plants and solar disinfection."""
