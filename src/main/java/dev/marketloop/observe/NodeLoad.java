package dev.marketloop.observe;

import java.util.concurrent.atomic.AtomicLong;

/** What one node of a cluster is doing, for its meters. */
public final class NodeLoad {
    // Current values.
    public final AtomicLong members = new AtomicLong();
    public final AtomicLong unreachable = new AtomicLong();
    public final AtomicLong markets = new AtomicLong();
    public final AtomicLong rowsHeld = new AtomicLong();

    // Since the process began. The messages are marketloop's own to other nodes, without Akka's headers and heartbeats.
    public final AtomicLong marketTicks = new AtomicLong();
    public final AtomicLong recoveries = new AtomicLong();
    public final AtomicLong sums = new AtomicLong();
    public final AtomicLong replications = new AtomicLong();
    public final AtomicLong messagesSent = new AtomicLong();
    public final AtomicLong bytesSent = new AtomicLong();
}
