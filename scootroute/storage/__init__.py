"""Where a workspace keeps its files, and how they are written, read and checked."""
