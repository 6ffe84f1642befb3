"""The records that Article 8(1) of the Benchmark Regulation asks an administrator to keep."""
