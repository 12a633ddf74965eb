-- Changes nothing that matters. Once the replicas have it, they have all that came before it.
write_for_replicas()
