"""The checks of scripts/test-cluster. Each takes an empty folder and yields what it found."""
