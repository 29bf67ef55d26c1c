"""Reference problems with known answers, which anyone can run on their own machine."""
