"""The formats of documents, each reduced to prose, headings and formulas."""
