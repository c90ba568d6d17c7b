"""Each receiver's wishes as lists, which the searches and the bounds share."""
