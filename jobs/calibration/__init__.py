"""From pilot runs to a parameter set."""
