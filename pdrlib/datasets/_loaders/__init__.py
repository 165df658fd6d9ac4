"""One module a set. Its ``read`` takes the set's files and yields recordings of every placement."""
