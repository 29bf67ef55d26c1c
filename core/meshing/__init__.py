"""Curves become line elements; regions become mapped or free meshes."""
