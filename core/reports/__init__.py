"""Self-contained HTML pages for people who will not open the layers."""
