"""The models, usable without the service: dataclasses in, dataclasses out. One package per model."""
