"""What ppicod writes."""
