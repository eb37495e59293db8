"""The files of planning tools, with one module for each format."""
