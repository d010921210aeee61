"""The answer form, the key and the gradebook as .xlsx bytes, and the way back from a gradebook."""
