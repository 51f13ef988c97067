"""Which days were ordinary and which were not: depths, the bagplot, warping and the flags."""
