"""From a run's tables and options to a problem. Reading and solving meet here."""
