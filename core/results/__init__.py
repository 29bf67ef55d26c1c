"""What an engineer reads: displacements, reactions, section forces, stresses and solid bodies."""
