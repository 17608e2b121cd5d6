"""From cells to values: what each column holds, and its dates and numbers."""
