"""From demand, capacity and hazard to annual rates and costs."""
