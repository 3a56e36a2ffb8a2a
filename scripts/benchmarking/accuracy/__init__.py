"""Benchmarks of the accuracy that adaptation reaches, and of its cost."""
