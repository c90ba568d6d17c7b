"""From a log of requests to values for a broadcast, and to what broadcasts would have saved."""
