"""File formats, read into sheets of cells and written from rows."""
