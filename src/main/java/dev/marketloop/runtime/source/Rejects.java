package dev.marketloop.runtime.source;

import dev.marketloop.ingest.Rejection;
import dev.marketloop.log.StoredRun;
import dev.marketloop.model.Description;
import dev.marketloop.table.TableRules;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;

/** The counts of what a stream has rejected. Any thread may read them. */
final class Rejects {
    private final AtomicLong rows = new AtomicLong();
    private final AtomicLong repeats = new AtomicLong();
    private final AtomicLong observations = new AtomicLong();

    /** Counts those in the log, and returns the sorted offsets of their messages. */
    long[] addAll(StoredRun run) {
        LongStream.Builder offsets = LongStream.builder();
        run.rejects(json -> {
            Rejection rejection = Rejection.parse(json);
            add(rejection);
            offsets.add(rejection.offset());
        });
        return offsets.build().sorted().toArray();
    }

    void add(Rejection rejection) {
        rows.incrementAndGet();
        repeats.addAndGet(rejection.effect() == Rejection.Effect.REPEAT ? 1 : 0);
        observations.addAndGet(rejection.effect() == Rejection.Effect.DROP ? 1 : 0);
    }

    long rows() {
        return rows.get();
    }

    List<String> cautions(Description model) {
        List<String> cautions = new ArrayList<>();
        if (observations.get() > 0) {
            String unit = model.tables().stream()
                    .filter(table -> !table.rules().observation().isEmpty())
                    .map(table -> table.rules().unit())
                    .findFirst()
                    .orElse(TableRules.NONE.unit());
            cautions.add("The stream dropped " + count(observations.get(), "whole " + unit)
                    + " that had a rejected or late row.");
        }
        if (repeats.get() > 0) {
            cautions.add(
                    "The stream dropped " + count(repeats.get(), "repeated row") + ", sent again after the first.");
        }
        return cautions;
    }

    private static String count(long count, String unit) {
        return String.format(Locale.ROOT, "%,d %s%s", count, unit, count == 1 ? "" : "s");
    }
}
