"""What a layout is worth: its flows, estimated in a town that differs from the known one."""
