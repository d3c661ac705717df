"""The explorer parses requests and draws pages, on loopback. The answers come from `resources.analysis`."""
