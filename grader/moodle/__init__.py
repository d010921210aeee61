"""What goes to Moodle, and who its participants are."""
