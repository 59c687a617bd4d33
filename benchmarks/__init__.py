"""Speed, memory and profit measurements. Each module prints Markdown: `python -m benchmarks.budget`."""
