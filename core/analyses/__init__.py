"""Static, buckling, modal and path-following analyses of a system."""
