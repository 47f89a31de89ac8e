"""What changes as a run goes on: rows of UEs, cells and slots, and the log of events."""
