"""One module for each input folder that yields evidence."""
