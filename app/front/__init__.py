"""What all routes share on the way in and out, and the routes about the service itself."""
