"""Galaxy's tools: XML files whose commands and config files are Cheetah."""
