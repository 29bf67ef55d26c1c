"""Tree, properties, plots, tables and messages."""
