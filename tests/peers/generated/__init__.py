"""Random XSLT 1.0 stylesheets with EXSLT, and documents for them."""
