"""Non-detects: values known only to lie below a limit."""
