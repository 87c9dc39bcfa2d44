"""The fish and the fleets: the operating model, recruitment, the yearly step and equilibria."""
