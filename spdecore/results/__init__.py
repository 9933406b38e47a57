"""What a run reports: the result, its diagnostics, its warnings and their wording."""
