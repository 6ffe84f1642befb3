"""Results as JSON, CSV, plain text and charts, and files that are written whole."""
