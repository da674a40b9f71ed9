"""What can be learnt from estimates: reference laws, real bumps, comparisons, risk and simulation."""
