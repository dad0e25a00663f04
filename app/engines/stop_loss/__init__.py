"""Medical stop-loss: Bornhuetter-Ferguson on paid claims, less the claims on premium not yet collected."""
