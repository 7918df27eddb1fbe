package dev.marketloop.log;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.read.SegmentFiles;
import dev.marketloop.log.read.SkippedRecords;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Lists the runs in a log, with each one's manifest and last grant. */
public final class Catalogue {
    /** {@code last} is the run's latest grant or its stop; null if it has neither, or its topics are gone. */
    public record Entry(Manifest manifest, @Nullable Grant last) {}

    private final Log log;

    public Catalogue(Log log) {
        this.log = log;
    }

    /** As {@link #runs}, from the files of a broker that is not running. Empty if it takes a broker to tell, or to report a damaged record. */
    public static Optional<List<Entry>> runsAtRest(Path brokerFolder) {
        SkippedRecords skipped = new SkippedRecords();
        return SegmentFiles.read(brokerFolder, records -> new RunList(records, skipped).all())
                .filter(runs -> skipped.isEmpty());
    }

    /** Every run that this version can read, the newest first. */
    public List<Entry> runs() {
        return listed(RunList::all);
    }

    /** Every run's name, whatever its format. */
    Set<String> names() {
        return listed(RunList::names);
    }

    /** The run of this name, or a refusal that offers the nearest. */
    public Entry find(String run) {
        return listed(list -> list.find(run));
    }

    private <T> T listed(Function<RunList, T> work) {
        return log.records("the list of runs", records -> work.apply(new RunList(records, log.skippedRecords())));
    }

    public static InputException unknown(String run, List<String> known) {
        return new InputException(
                "run " + Spelling.quote(run),
                "the log has no run of this name",
                known.isEmpty()
                        ? "Check --home and --kafka, as this log has no runs at all"
                        : Spelling.suggest(run, known));
    }
}
