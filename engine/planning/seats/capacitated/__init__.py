"""The p-median in which each seat can serve only so much demand."""
