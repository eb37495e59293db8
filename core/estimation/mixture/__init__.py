"""The estimate that counts every trip: each is on a listed path, a walk, or a misread plate."""
