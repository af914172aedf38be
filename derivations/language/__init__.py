"""The formula language: its grammar, its words, and the trees that it is read into."""
