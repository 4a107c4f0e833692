"""One reader for each format of file or feed, which gives `Table`s of records. `detection.py` chooses the reader."""
