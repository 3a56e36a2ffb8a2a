"""Transient flows with no step given, each against theory or a plain finite volume code."""
