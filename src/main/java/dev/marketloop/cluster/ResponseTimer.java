package dev.marketloop.cluster;

import java.time.Duration;
import java.util.List;

/** How long an entity that owes an answer has gone without a healthy status report. */
final class ResponseTimer {
    private static final long PROBE_NANOS = 1_000_000_000L;

    /** The last status counts as stale after a few unanswered probes. */
    private static final long STALE_NANOS = 3 * PROBE_NANOS;

    private long well = System.nanoTime();
    private long heard = well;
    private String doing = "is waiting for a worker";

    /** It has answered, or has only now come to owe an answer. */
    void reset() {
        well = System.nanoTime();
        heard = well;
    }

    void hear(Message.StatusReport statusReport) {
        heard = System.nanoTime();
        well = statusReport.troubled() ? well : heard;
        doing = statusReport.doing();
    }

    /** Whether to ask again. */
    boolean isDue() {
        return System.nanoTime() - heard >= PROBE_NANOS;
    }

    boolean exceeds(Duration patience) {
        return System.nanoTime() - well > patience.toNanos();
    }

    String doing(Node node) {
        if (System.nanoTime() - heard < STALE_NANOS) {
            return doing;
        }
        List<String> unreachable = node.unreachable();
        return !unreachable.isEmpty()
                ? "does not answer, and " + String.join(" and ", unreachable) + " cannot be reached"
                : node.workers().isEmpty() ? "has no worker to go to" : "does not answer, and may be moving";
    }
}
