"""Each command's flags. They stand apart from its code, which is imported only when it runs."""
