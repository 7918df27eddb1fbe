package dev.marketloop.log;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.nio.charset.StandardCharsets;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** What the log says of its runs, short of their events. */
public final class Catalogue {
    /** {@code last} is the run's latest grant or its stop; null if it has neither, or its topics are gone. */
    public record Entry(Manifest manifest, @Nullable Grant last) {}

    private final Log log;

    public Catalogue(Log log) {
        this.log = log;
    }

    /** Every run, the newest first. */
    public List<Entry> runs() {
        return log.records("the list of runs", records -> {
            Set<String> topics = records.topics();
            Map<String, Manifest> manifests = new HashMap<>();
            if (topics.contains(Topic.RUNS.name(""))) {
                records.all(
                        Topic.RUNS.partitionsOf(""),
                        record -> manifests.compute(
                                new String(record.key(), StandardCharsets.UTF_8),
                                (run, earlier) -> record.value() == null ? null : Manifest.decode(record.value())));
            }
            Map<String, Grant> last = new HashMap<>();
            List<TopicPartition> grants = manifests.keySet().stream()
                    .flatMap(run -> Topic.GRANTS.partitionsOf(run).stream())
                    .filter(partition -> topics.contains(partition.topic()))
                    .toList();
            records.read(grants, end -> end - 1, record -> last.put(record.topic(), Grant.decode(record.value())));
            return manifests.values().stream()
                    .sorted(Comparator.comparing(Manifest::created).reversed())
                    .map(manifest -> new Entry(manifest, last.get(Topic.GRANTS.name(manifest.run()))))
                    .toList();
        });
    }

    /** The run of this name, or a refusal that offers the nearest. */
    public Entry find(String run) {
        List<Entry> runs = runs();
        return runs.stream()
                .filter(entry -> entry.manifest().run().equals(run))
                .findFirst()
                .orElseThrow(() -> unknown(
                        run, runs.stream().map(entry -> entry.manifest().run()).toList()));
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
