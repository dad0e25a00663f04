"""What a review takes besides its triangles: rate levels, benchmarks, inflation, large losses and components."""
