"""The figures, phrases and warnings that the terminal and the pages share."""
