"""What can be said of templates without running any of their code."""
