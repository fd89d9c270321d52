"""Learning a value network by self-play, and self-play for a learner of the user's own."""
