"""Place recogniser, geocoder, text classifiers and scene classifier."""
