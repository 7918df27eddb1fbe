package dev.marketloop.log;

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
 * The records that readers could not read. Passing over one is safe, as grants and hashes vouch that a tick is whole: if
 * it was needed, the tick is found missing.
 */
final class PassedOver {
    /** For each topic. */
    private static final int MOST = 5;

    private final Map<String, Set<String>> byTopic = new TreeMap<>();

    /** Nothing if it cannot be read, which is then noted. */
    <T> Optional<T> read(ConsumerRecord<byte[], byte[]> record, Function<byte[], T> decode) {
        try {
            if (record.value() == null) {
                throw new Unreadable("it has no value, so another program wrote it");
            }
            return Optional.of(decode.apply(record.value()));
        } catch (Unreadable e) {
            note(record, e.seems());
        } catch (RuntimeException e) {
            note(record, Unreadable.DAMAGED);
        }
        return Optional.empty();
    }

    synchronized void note(ConsumerRecord<byte[], byte[]> record, String seems) {
        Set<String> notes = byTopic.computeIfAbsent(record.topic(), topic -> new LinkedHashSet<>());
        String note = "The record at offset " + record.offset() + " of " + record.topic() + ", partition "
                + record.partition() + ", was passed over: " + seems + ".";
        if (!notes.contains(note)) {
            notes.add(notes.size() < MOST ? note : "More records of " + record.topic() + " were passed over.");
        }
    }

    synchronized List<String> in(Collection<String> topics) {
        return topics.stream()
                .flatMap(topic -> byTopic.getOrDefault(topic, Set.of()).stream())
                .toList();
    }

    /** The same, to end a failure's message with. */
    String suffix(Collection<String> topics) {
        return in(topics).stream().map(note -> " " + note).collect(Collectors.joining());
    }
}
