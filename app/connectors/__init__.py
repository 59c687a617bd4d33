"""Keeps an ERP and Orderworth in step, through Orderworth's public API alone. Each ERP has an adapter of its own."""
