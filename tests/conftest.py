import gc

# As in the verifier's own processes: the usual collections keep walking SymPy's caches.
gc.set_threshold(50_000, 20, 20)
