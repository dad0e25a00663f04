"""What the API and the pages share: who is calling, the guards, and the shape of errors."""
