"""One folder for each page, with its Python, HTML, CSS and JavaScript."""
