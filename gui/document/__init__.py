"""The open model, its undo stack, the selection and background jobs."""
