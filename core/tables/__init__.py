"""Plain tables, and the meaning of the text in their cells."""
