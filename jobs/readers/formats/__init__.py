"""One module for each format. Its `recognise(sheet)` returns how to read the sheet, or None for another format."""
