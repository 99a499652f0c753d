"""Distance round obstacles (Waller and Gotway 2004, section 8.4.6)."""
