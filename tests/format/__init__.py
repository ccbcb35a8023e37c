"""An independent reader of packages."""
