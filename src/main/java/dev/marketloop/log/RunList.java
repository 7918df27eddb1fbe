package dev.marketloop.log;

import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.log.read.ClockState;
import dev.marketloop.log.read.SkippedRecords;
import dev.marketloop.log.read.StoredRecords;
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

/** Reads the topic of manifests, and the ends of the runs' grants. */
final class RunList {
    /** This many of a run's last grants are read, which is enough to recognise late duplicates. */
    private static final int RECENT_GRANTS = 256;

    private final StoredRecords records;
    private final SkippedRecords skipped;
    private final Set<String> topics;
    private final Map<String, Manifest> manifests = new HashMap<>();

    /** The runs whose latest manifest is in a format that this version does not know. */
    private final Set<String> newer = new HashSet<>();

    RunList(StoredRecords records, SkippedRecords skipped) {
        this.records = records;
        this.skipped = skipped;
        topics = records.topics();
        if (topics.contains(Topic.RUNS.name(""))) {
            records.read(Topic.RUNS.partitionsOf(""), end -> 0, this::list);
        }
    }

    List<Catalogue.Entry> all() {
        return entries(manifests.values());
    }

    Set<String> names() {
        Set<String> names = new HashSet<>(newer);
        names.addAll(manifests.keySet());
        return names;
    }

    Catalogue.Entry find(String run) {
        if (newer.contains(run)) {
            throw new Failure("run " + run + " cannot be read, as its manifest in " + Topic.RUNS.name(run)
                    + " was written by a newer marketloop. Use that version, or remove the run by 'runs delete'.");
        }
        Manifest manifest = manifests.get(run);
        if (manifest == null) {
            throw Catalogue.unknown(run, manifests.keySet().stream().sorted().toList());
        }
        return entries(List.of(manifest)).get(0);
    }

    private void list(ConsumerRecord<byte[], byte[]> record) {
        if (record.key() == null) {
            skipped.note(record, "it has no key, so another program wrote it");
            return;
        }
        String run = new String(record.key(), StandardCharsets.UTF_8);
        if (record.value() == null) {
            manifests.remove(run);
            newer.remove(run);
        } else if (Manifest.isNewer(record.value())) {
            manifests.remove(run);
            newer.add(run);
        } else {
            skipped.read(record, Manifest::decode).ifPresent(manifest -> {
                if (manifest.run().equals(run)) {
                    manifests.put(run, manifest);
                    newer.remove(run);
                } else {
                    skipped.note(record, "its key is not its run's name, so another program wrote it");
                }
            });
        }
    }

    private List<Catalogue.Entry> entries(Collection<Manifest> chosen) {
        List<TopicPartition> grants = chosen.stream()
                .flatMap(manifest -> Topic.GRANTS.partitionsOf(manifest.run()).stream())
                .filter(partition -> topics.contains(partition.topic()))
                .toList();
        Map<String, Grant> last = lastGrants(grants, RECENT_GRANTS);
        return chosen.stream()
                .sorted(Comparator.comparing(Manifest::created).reversed())
                .map(manifest -> new Catalogue.Entry(manifest, last.get(Topic.GRANTS.name(manifest.run()))))
                .toList();
    }

    /** The last grant in each topic. If the recent records are mostly late duplicates, it reads the whole topic. */
    private Map<String, Grant> lastGrants(List<TopicPartition> partitions, long recent) {
        Map<TopicPartition, ClockState> clocks = new HashMap<>();
        Map<TopicPartition, Long> offsets = new HashMap<>();
        records.read(partitions, end -> end - recent, record -> {
            TopicPartition partition = new TopicPartition(record.topic(), record.partition());
            offsets.put(partition, record.offset());
            skipped.read(record, Grant::decode)
                    .ifPresent(clocks.computeIfAbsent(partition, same -> new ClockState())::add);
        });
        Map<String, Grant> last = new HashMap<>();
        clocks.forEach((partition, clock) -> {
            Grant grant = clock.last();
            long offset = offsets.getOrDefault(partition, 0L);
            // The grant of tick t lies at offset t - 1, plus one for each stop or duplicate before it.
            if (offset >= recent && offset - (grant == null ? 0 : grant.tick()) >= recent - 1) {
                last.putAll(lastGrants(List.of(partition), Long.MAX_VALUE));
            } else if (grant != null) {
                last.put(partition.topic(), grant);
            }
        });
        return last;
    }
}
