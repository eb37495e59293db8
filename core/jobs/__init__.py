"""What a user can ask for. A job takes tables and options, and returns tables and a summary."""
