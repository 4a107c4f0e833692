"""One function for each step of the work. Each reads and writes a workspace, and speaks only through a reporter."""
