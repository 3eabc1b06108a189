"""The appliance. Its contract is the `yomicam` command: every Python name in here is private."""
