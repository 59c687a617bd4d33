"""The routings of the parts that a shop makes, so that an RFQ needs only a part and a quantity."""
