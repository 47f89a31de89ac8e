"""From bytes to text: encodings, archives, JSON and XML."""
