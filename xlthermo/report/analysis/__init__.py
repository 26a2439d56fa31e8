"""The analyses as sheets and as JSON: one sheet a system, and one for each choice of solvent."""
