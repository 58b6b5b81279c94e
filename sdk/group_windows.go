package sdk

// killOwnGroup has nothing to do: the host's job object ends what the method has started.
func killOwnGroup() {}
