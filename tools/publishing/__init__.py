"""What only the site and its decks need."""
