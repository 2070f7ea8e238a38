"""The steps of the pipeline: collect, read, extract, match, score, publish."""
