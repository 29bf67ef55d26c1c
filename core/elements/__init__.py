"""Element families, each a block of arrays that holds all its elements at once."""
