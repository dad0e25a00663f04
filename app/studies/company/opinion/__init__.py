"""The figures that an appointed actuary files with an opinion. The words and the signature are theirs alone."""
