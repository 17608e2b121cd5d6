"""What tests share: made-up inputs, stand-in servers, and independent reference models."""
