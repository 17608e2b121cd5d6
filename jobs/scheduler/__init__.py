"""Schedules, the tasks that they run, and the service."""
