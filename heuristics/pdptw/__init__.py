"""Our search for pickup and delivery. The paper's methods are in `ils_vnd`."""
