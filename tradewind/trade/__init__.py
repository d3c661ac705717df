"""From bilateral trade to who makes each commodity, and who supplies whom."""
