"""Files in and out: `formats` knows their bytes, and `tables` what their columns mean."""
