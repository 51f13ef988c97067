"""What recurs in the way a river is run, and what changing it would be worth."""
