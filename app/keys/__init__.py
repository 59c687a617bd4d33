"""API keys, and the gate that every call passes."""
