package dev.marketloop.faults;

import java.util.Locale;

/** What a schedule can do to a run. */
enum Fault {
    WORKER_KILLED,
    /** The oldest worker holds the shard coordinator. */
    OLDEST_KILLED,
    STARTER_KILLED,
    /** Every broker that there is. */
    BROKER_KILLED,
    ONE_BROKER_OF_THREE_KILLED,
    WORKER_FROZEN_BRIEFLY,
    /** Until the cluster has gone on without it. */
    WORKER_FROZEN_LONG,
    WORKER_JOINS,
    WORKER_LEAVES,
    /** From every other node, while it still reaches Kafka. */
    WORKER_CUT_OFF,
    /** From each other, while both still reach the rest. */
    TWO_WORKERS_CUT_APART,
    WORKER_CUT_FROM_KAFKA,
    RECORD_DUPLICATED,
    RECORD_TRUNCATED,
    RECORD_FOREIGN,
    RECORD_NEWER,
    TOPIC_TRIMMED,
    TOPIC_DELETED;

    /** Whether the run has to stop and say that the log has a gap. */
    boolean leavesGap() {
        return this == TOPIC_TRIMMED || this == TOPIC_DELETED;
    }

    /** Whether the run has to say where the record lies. */
    boolean unreadable() {
        return this == RECORD_TRUNCATED || this == RECORD_FOREIGN || this == RECORD_NEWER;
    }

    String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }

    /** Whether it strikes a drawn worker, which must hold some of the markets then. */
    boolean needsMember() {
        return name().contains("WORKER") && this != WORKER_JOINS;
    }

    /** Whether doing it takes seconds, in which a brisk run could end. */
    boolean takesTime() {
        return this == WORKER_JOINS || compareTo(RECORD_DUPLICATED) >= 0;
    }
}
