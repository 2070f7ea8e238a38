"""What a photo shows, by a Places365 network. PyTorch loads only with `classifier` and `network`."""
