# The Kafka topics of marketloop. The code creates them from this file; {run} is the run's name.
# Where a topic has a schema, each value is one Avro record in single-object encoding, whose header names its schema by fingerprint.
# A topic gets as many replicas as there are brokers, up to 3, or the broker's default if that is more.
# With 3 or more, min.insync.replicas is at least 2.
version: 1
topics:
  runs:
    # Every run's manifest, keyed by the run's name.
    name: marketloop.runs
    partitions: 1
    schema: manifest.v1.avsc
    config: {cleanup.policy: compact}
  events:
    # One market's tick, keyed by market. Market m is in partition (m - 1) modulo the partitions.
    name: marketloop.{run}.events
    partitions: 4
    schema: event.v1.avsc
    config: &for-ever
      cleanup.policy: delete
      retention.ms: -1
      retention.bytes: -1
      segment.bytes: 67108864
      max.message.bytes: 1048588
  grants:
    # The clock's grants in order, and the tick at which the run stopped. A grant with outside agents' prices is in grant.v2.avsc.
    name: marketloop.{run}.grants
    partitions: 1
    schema: grant.v1.avsc
    config: *for-ever
  snapshots:
    # Each market's state after every so many ticks, laid out as the events are. Under simulation.keep only the latest stay.
    # Market 0 is the run's fingerprint and totals, and market -k is its k-th estimator.
    name: marketloop.{run}.snapshots
    partitions: 1
    schema: event.v1.avsc
    config: *for-ever
  estimates:
    # Each estimator's path of estimates, keyed by estimator.
    name: marketloop.{run}.estimates
    partitions: 1
    schema: estimate.v1.avsc
    config: *for-ever
  start:
    # Only with simulation.start: data. The tables that the markets began from, as market 1 in tick 0.
    name: marketloop.{run}.start
    partitions: 1
    schema: event.v1.avsc
    config: *for-ever
  ingest:
    # Only for a stream. Rows that others send, as plain JSON.
    name: marketloop.{run}.ingest
    partitions: 1
    config: *for-ever
  rejects:
    # Only for a stream. The rows that it did not take, as plain JSON with the reason.
    name: marketloop.{run}.rejects
    partitions: 1
    config: *for-ever
