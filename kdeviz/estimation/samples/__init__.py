"""Whatever the caller holds, prepared once so that every fit is cheap."""
