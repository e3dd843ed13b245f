"""Downloads tickets and releases into snapshots: the only code that uses the network."""
