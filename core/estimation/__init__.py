"""From the sensors' reads to path flows. Vehicle ids become numbers at once, and go no further."""
