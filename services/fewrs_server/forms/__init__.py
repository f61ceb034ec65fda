"""What a request may hold: reading its body, its fields, and their names in messages."""
