"""The forecast by date. `model.py` puts the steps together, and is the file to read first."""
