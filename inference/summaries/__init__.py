"""What is reported of a fit: statistics, errors, intervals and remarks."""
