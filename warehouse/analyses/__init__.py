"""The analyses, a folder for each topic. `registry` finds them."""
