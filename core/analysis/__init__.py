"""What planners ask about a layout: its order of installation, weak points, curve and rivals."""
