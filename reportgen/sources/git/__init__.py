"""What a clone says: its tags, its commits, and the tickets and bugs that those fix."""
