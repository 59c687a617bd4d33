"""Signed deliveries of the event feed to other systems, in the Standard Webhooks format."""
