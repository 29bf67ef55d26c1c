"""What the user can do. Each module has `install(workspace)`, which adds its commands, panels and layers."""
