"""From bytes to a table: compression, encoding, separators, the header, and what cells and names mean."""
