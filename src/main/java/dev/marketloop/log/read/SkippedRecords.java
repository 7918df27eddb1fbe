package dev.marketloop.log.read;

import dev.marketloop.log.codec.UnreadableRecord;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/**
 * The records that readers could not read. Skipping one is safe, as grants and hashes show whether a tick is complete:
 * if
 * it was needed, the tick is found missing.
 */
public final class SkippedRecords {
    /** The most that are reported for each topic. */
    private static final int MOST = 5;

    private final Map<String, Set<String>> byTopic = new TreeMap<>();

    /** Decodes a record. If it cannot be read, this notes that and returns empty. */
    public <T> Optional<T> read(ConsumerRecord<byte[], byte[]> record, Function<byte[], T> decode) {
        try {
            if (record.value() == null) {
                throw new UnreadableRecord("it has no value, so another program wrote it");
            }
            return Optional.of(decode.apply(record.value()));
        } catch (UnreadableRecord e) {
            note(record, e.seems());
        } catch (RuntimeException e) {
            note(record, UnreadableRecord.DAMAGED);
        }
        return Optional.empty();
    }

    public synchronized void note(ConsumerRecord<byte[], byte[]> record, String seems) {
        Set<String> notes = byTopic.computeIfAbsent(record.topic(), topic -> new LinkedHashSet<>());
        String note = "The record at offset " + record.offset() + " of " + record.topic() + ", partition "
                + record.partition() + ", was passed over: " + seems + ".";
        if (!notes.contains(note)) {
            notes.add(notes.size() < MOST ? note : "More records of " + record.topic() + " were passed over.");
        }
    }

    public synchronized List<String> in(Collection<String> topics) {
        return topics.stream()
                .flatMap(topic -> byTopic.getOrDefault(topic, Set.of()).stream())
                .toList();
    }

    public synchronized boolean isEmpty() {
        return byTopic.isEmpty();
    }

    /** The notes of {@link #in}, to end a failure's message with. */
    public String suffix(Collection<String> topics) {
        return in(topics).stream().map(note -> " " + note).collect(Collectors.joining());
    }
}
