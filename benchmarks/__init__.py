"""Speed and memory, as ratios to a peer or baseline in the same run. See docs/performance.md."""
