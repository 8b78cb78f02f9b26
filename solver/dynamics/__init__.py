"""How the bare machine shakes: one Fourier series, and the loads that it gives at a speed."""
