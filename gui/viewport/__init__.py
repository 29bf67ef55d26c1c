"""The 3D view: one layer per thing drawn."""
