"""What `reportgen fetch` downloads and stores: the only code that uses the network."""
