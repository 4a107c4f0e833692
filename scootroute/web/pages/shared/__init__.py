"""What several pages use: the HTML frame, the base map, and common styles and scripts."""
