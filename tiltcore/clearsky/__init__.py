"""Clear-sky irradiance, and the detection of clear periods."""
