"""One reader for each format of file or feed. Each turns its input into a `Table` of records."""
