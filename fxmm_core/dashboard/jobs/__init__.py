"""Work that outlasts a request, and everything that the server keeps between requests."""
