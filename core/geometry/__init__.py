"""The little plane geometry that planning needs, without a geometry library."""
