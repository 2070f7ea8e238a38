"""A city's text classifiers: loading, training and measuring them, and turning posts into jams."""
