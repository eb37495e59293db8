"""Results as plain tables and a report, and the steps of writing them that front ends share."""
