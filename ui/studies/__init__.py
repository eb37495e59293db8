"""Save the panel's runs as a study, and show a study's steps as runs of the panel."""
