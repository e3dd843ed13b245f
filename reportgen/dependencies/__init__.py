"""Lock files, and what is known of the packages in them. Nothing here uses the network."""
