"""What the kernels are written in: records, buffers and vector lanes, and their compilation."""
