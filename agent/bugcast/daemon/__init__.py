"""The long-running agent: polling, refitting and the snapshot that requests read."""
