"""A city's place names: its gazetteer, its geocoder and recogniser, and training and measuring them."""
