"""The typed contents of report.json: assessments fill them, pages read them."""
