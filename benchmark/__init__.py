"""Tympan beside other template engines. docs/performance.md has the method and the figures."""
