"""Progress codes, such as `1:14u`, by which a driver reports without a live page."""
