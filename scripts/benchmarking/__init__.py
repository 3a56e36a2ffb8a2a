"""The benchmark command: scripts/benchmark."""
