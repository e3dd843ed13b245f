"""Look-ups of a package's releases, advisories and links, into a package record."""
