"""One module for each family of methods; `registry` finds them."""
