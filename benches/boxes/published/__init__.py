"""Tasks from public collections, and classic designs."""
