"""Playing the games: the schedule, the referee, the workers and the store."""
