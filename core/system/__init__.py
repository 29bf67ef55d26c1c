"""Unknowns, constraints, loads and assembly: a mesh as a system of equations."""
