"""The sensor location problem in numbers, and the exact recount of a layout."""
