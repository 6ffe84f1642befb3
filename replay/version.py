"""The release number, which every publication records as its engine's version."""

VERSION = "1.1.0"
