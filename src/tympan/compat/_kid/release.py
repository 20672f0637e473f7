"""The release of Kid whose interface this package has."""

version = "0.9.6"
