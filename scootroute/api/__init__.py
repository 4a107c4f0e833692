"""The public Python API, which `scootroute` exports. It calls the same steps as the commands, with no workspace."""
