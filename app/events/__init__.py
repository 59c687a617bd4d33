"""The feed of every decision and change, in commit order."""
