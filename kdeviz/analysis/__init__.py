"""Reference laws, the significance of bumps, value at risk and simulation."""
