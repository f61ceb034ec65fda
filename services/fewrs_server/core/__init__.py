"""What every part of the service uses: settings, the database, problems, logs and metrics."""
