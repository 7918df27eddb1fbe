package dev.marketloop.log.broker;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.marketloop.model.Failure;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.function.LongSupplier;
import java.util.stream.Stream;

/**
 * Kafka keeps every segment of every partition open, and halts when it can open no more. So new runs are refused while there is still
 * room to start the broker and delete old ones.
 */
public final class OpenFiles {
    /** A broker's sockets and selectors, with those of a command that only deletes. */
    private static final int TO_START = 70;

    /** A new run's partitions, its readers' sockets, and some segments to grow by. */
    private static final int TO_RUN = 100;

    private static final String RAISE = "the limit on open files, as with 'ulimit -n 65536'";

    private final Path home;
    private final long limit;
    private final LongSupplier open;

    public OpenFiles(Path home) {
        this.home = home;
        if (ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix) {
            limit = unix.getMaxFileDescriptorCount() > 0 ? unix.getMaxFileDescriptorCount() : Long.MAX_VALUE;
            open = unix::getOpenFileDescriptorCount;
        } else {
            limit = Long.MAX_VALUE;
            open = () -> 0;
        }
    }

    void requireRoomToStart() {
        long segments = segments();
        if (open.getAsLong() + segments + TO_START > limit) {
            throw new Failure(need(segments) + ", which leaves too few to start it. Raise " + RAISE
                    + ", and then remove old runs by 'marketloop runs delete'.");
        }
    }

    /** A guest does not hold the segments itself, and takes the owner's limit to be its own. */
    public void requireRoomForARun() {
        long segments = segments();
        if (Math.max(open.getAsLong(), segments + TO_START) + TO_RUN > limit) {
            throw new Failure(need(segments)
                    + ", which leaves too few for another run. Remove old runs by 'marketloop runs delete',"
                    + " use another --home, or raise " + RAISE + ".");
        }
    }

    /** The likely cause, and the start of a remedy. */
    String whyHalted() {
        boolean exhausted;
        try {
            exhausted = open.getAsLong() + TO_START / 2 > limit;
        } catch (InternalError e) {
            // Counting them takes one more.
            exhausted = true;
        }
        return exhausted
                ? "as it may have only " + limit + " files open. Raise " + RAISE
                : "most likely as the disk is full. Free some space";
    }

    private String need(long segments) {
        return "the broker in " + home + " keeps " + segments
                + " files of its runs open, 7 or more for each, and a process may have " + limit;
    }

    private long segments() {
        return Stream.ofNullable(home.resolve("kafka").toFile().listFiles())
                .flatMap(Stream::of)
                .map(partition -> partition.list((folder, name) -> name.endsWith(".log")))
                .mapToLong(names -> names == null ? 0 : names.length)
                .sum();
    }
}
