"""The service: one package per feature, over the `shared` ones."""
