"""Mouse tools of the viewport."""
