"""How files become loaded templates. It knows no dialect, only what a dialect must offer."""
