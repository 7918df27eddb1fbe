package dev.marketloop.log;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.log.read.ClockState;
import dev.marketloop.log.read.RecordReader;
import dev.marketloop.model.Failure;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Lists the runs in a log, with each one's manifest and last grant. */
public final class Catalogue {
    /** This many of a run's last grants are read, which is enough to recognise late duplicates. */
    private static final int RECENT_GRANTS = 256;

    /** {@code last} is the run's latest grant or its stop; null if it has neither, or its topics are gone. */
    public record Entry(Manifest manifest, @Nullable Grant last) {}

    /** The runs' manifests, and the runs whose latest manifest is in a format that this version does not know. */
    private record Listing(Map<String, Manifest> manifests, Set<String> newer) {}

    private final Log log;

    public Catalogue(Log log) {
        this.log = log;
    }

    /** Every run that this version can read, the newest first. */
    public List<Entry> runs() {
        return log.records("the list of runs", records -> {
            Set<String> topics = records.topics();
            return entries(records, topics, listing(records, topics).manifests().values());
        });
    }

    /** Every run's name, whatever its format. */
    Set<String> names() {
        Listing listing = log.records("the list of runs", records -> listing(records, records.topics()));
        Set<String> names = new HashSet<>(listing.newer());
        names.addAll(listing.manifests().keySet());
        return names;
    }

    /** The run of this name, or a refusal that offers the nearest. */
    public Entry find(String run) {
        return log.records("the list of runs", records -> {
            Set<String> topics = records.topics();
            Listing listing = listing(records, topics);
            if (listing.newer().contains(run)) {
                throw new Failure("run " + run + " cannot be read, as its manifest in " + Topic.RUNS.name(run)
                        + " was written by a newer marketloop. Use that version, or remove the run by 'runs delete'.");
            }
            Manifest manifest = listing.manifests().get(run);
            if (manifest == null) {
                throw unknown(
                        run, listing.manifests().keySet().stream().sorted().toList());
            }
            return entries(records, topics, List.of(manifest)).get(0);
        });
    }

    public static InputException unknown(String run, List<String> known) {
        return new InputException(
                "run " + Spelling.quote(run),
                "the log has no run of this name",
                known.isEmpty()
                        ? "Check --home and --kafka, as this log has no runs at all"
                        : Spelling.suggest(run, known));
    }

    private Listing listing(RecordReader records, Set<String> topics) {
        Listing listing = new Listing(new HashMap<>(), new HashSet<>());
        if (topics.contains(Topic.RUNS.name(""))) {
            records.all(Topic.RUNS.partitionsOf(""), record -> list(record, listing));
        }
        return listing;
    }

    private void list(ConsumerRecord<byte[], byte[]> record, Listing listing) {
        if (record.key() == null) {
            log.skippedRecords().note(record, "it has no key, so another program wrote it");
            return;
        }
        String run = new String(record.key(), StandardCharsets.UTF_8);
        if (record.value() == null) {
            listing.manifests().remove(run);
            listing.newer().remove(run);
        } else if (Manifest.isNewer(record.value())) {
            listing.manifests().remove(run);
            listing.newer().add(run);
        } else {
            log.skippedRecords().read(record, Manifest::decode).ifPresent(manifest -> {
                if (manifest.run().equals(run)) {
                    listing.manifests().put(run, manifest);
                    listing.newer().remove(run);
                } else {
                    log.skippedRecords().note(record, "its key is not its run's name, so another program wrote it");
                }
            });
        }
    }

    private List<Entry> entries(RecordReader records, Set<String> topics, Collection<Manifest> manifests) {
        List<TopicPartition> grants = manifests.stream()
                .flatMap(manifest -> Topic.GRANTS.partitionsOf(manifest.run()).stream())
                .filter(partition -> topics.contains(partition.topic()))
                .toList();
        Map<String, Grant> last = lastGrants(records, grants, RECENT_GRANTS);
        return manifests.stream()
                .sorted(Comparator.comparing(Manifest::created).reversed())
                .map(manifest -> new Entry(manifest, last.get(Topic.GRANTS.name(manifest.run()))))
                .toList();
    }

    /** The last grant in each topic. If the recent records are mostly late duplicates, it reads the whole topic. */
    private Map<String, Grant> lastGrants(RecordReader records, List<TopicPartition> partitions, long recent) {
        Map<TopicPartition, ClockState> clocks = new HashMap<>();
        Map<TopicPartition, Long> offsets = new HashMap<>();
        records.read(partitions, end -> end - recent, record -> {
            TopicPartition partition = new TopicPartition(record.topic(), record.partition());
            offsets.put(partition, record.offset());
            log.skippedRecords()
                    .read(record, Grant::decode)
                    .ifPresent(clocks.computeIfAbsent(partition, same -> new ClockState())::add);
        });
        Map<String, Grant> last = new HashMap<>();
        clocks.forEach((partition, clock) -> {
            Grant grant = clock.last();
            long offset = offsets.getOrDefault(partition, 0L);
            // The grant of tick t lies at offset t - 1, plus one for each stop or duplicate before it.
            if (offset >= recent && offset - (grant == null ? 0 : grant.tick()) >= recent - 1) {
                last.putAll(lastGrants(records, List.of(partition), Long.MAX_VALUE));
            } else if (grant != null) {
                last.put(partition.topic(), grant);
            }
        });
        return last;
    }
}
