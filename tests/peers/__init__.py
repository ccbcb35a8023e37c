"""The peers of xslc, and comparisons with their results."""
