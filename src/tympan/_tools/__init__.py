"""What works on a whole project: its configuration, the checker, the language server and the profiler."""
