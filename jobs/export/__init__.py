"""The export job: one snapshot's tables, in a form that BI tools load."""
