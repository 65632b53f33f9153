"""The statistics of tuning: racing, paired tests, the model of each parameter's effect, and the sampler."""
