"""A night's append-only log of events, on disk and in memory."""
