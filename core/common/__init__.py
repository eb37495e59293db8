"""What every other part of the core uses: arrays, errors, messages, limits and progress."""
