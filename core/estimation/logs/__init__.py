"""Camera logs as they come. No message quotes a cell: any of them might be a plate."""
