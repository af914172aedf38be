"""Data files, fitting, fit statistics, printed tables and simulation."""
