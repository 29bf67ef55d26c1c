"""Cross-sections: outlines, constants and stress distributions."""
