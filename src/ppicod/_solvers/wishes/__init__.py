"""Each receiver's wishes as lists, which the solver for plain messages and the searches share."""
