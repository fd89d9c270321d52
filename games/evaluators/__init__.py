"""What a leaf is worth, to searches and oracle trees alike."""
