"""The public classes, which `tympan` exports."""
