"""Files of prices and loads, as utilities export them."""
