"""What several assessments use."""
