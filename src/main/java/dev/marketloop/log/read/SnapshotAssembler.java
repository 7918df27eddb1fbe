package dev.marketloop.log.read;

import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.UnreadableRecord;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** Gathers the parts of snapshots. Two writers' parts may interleave, and a snapshot that was cut short is passed over. */
public final class SnapshotAssembler {
    private final Map<Key, SortedMap<Integer, EventPart>> open = new HashMap<>();

    private record Key(int market, int tick, long hash, int parts) {}

    /** All of a record's parts, once this is the last of them and they match their hash. */
    public Optional<List<EventPart>> add(EventPart part) {
        Key key = new Key(part.market(), part.tick(), part.hash(), part.parts());
        SortedMap<Integer, EventPart> parts = open.computeIfAbsent(key, same -> new TreeMap<>());
        parts.putIfAbsent(part.part(), part);
        if (parts.size() < part.parts()) {
            return Optional.empty();
        }
        open.remove(key);
        List<EventPart> whole = List.copyOf(parts.values());
        if (!EventPart.sound(whole)) {
            throw new UnreadableRecord("it does not match its hash");
        }
        return Optional.of(whole);
    }
}
