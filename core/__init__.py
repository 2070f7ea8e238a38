"""Table schemas, city settings, file reading, the run store and errors."""
