"""Build the directed graph of links and legal turns that one vehicle may drive."""
