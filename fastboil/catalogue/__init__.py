"""What `fastboil methods` prints of each method: its facts, its formula, and both as Markdown."""
