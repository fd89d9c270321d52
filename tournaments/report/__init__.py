"""From results to tables, charts, the page and exported games."""
