"""What the user can do.

Every module here has `install(workspace)`, which adds its commands, panels and layers, and an `ORDER`, which places
them in the menus and tabs.
"""
