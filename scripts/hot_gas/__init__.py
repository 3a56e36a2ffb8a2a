"""Checks the hot gases against Cantera and NASA's CEA."""
