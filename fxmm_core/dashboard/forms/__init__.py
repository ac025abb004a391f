"""Groups of inputs that pages share, with the code that reads them."""
