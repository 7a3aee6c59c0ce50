"""What every layer uses: the error class, display, progress and safe writing."""
