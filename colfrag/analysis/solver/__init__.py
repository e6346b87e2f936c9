"""OpenSees, from plain descriptions. It is only ever loaded inside a worker process."""
