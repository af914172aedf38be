"""From a refuted claim to the nearest one that holds."""
