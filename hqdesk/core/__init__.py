"""What every package uses: errors, progress, time, samples and units."""
