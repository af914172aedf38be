"""What more can be said of a refuted claim: the condition it lacks, or where it is right."""
