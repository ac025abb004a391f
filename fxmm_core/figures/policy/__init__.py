"""The dashboard's charts of one policy: skew, hedging, region and inventory."""
