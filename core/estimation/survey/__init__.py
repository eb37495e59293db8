"""What the reads say before any flow is fitted: trips, travel times and the sensors' health."""
