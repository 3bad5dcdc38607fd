"""What every step of a build speaks: options, the report, the plane, roads and population."""
