package dev.marketloop.ingest;

import dev.marketloop.ingest.Rejection.Effect;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.RepeatedBlock;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Removes duplicate rows from a closing tick, and decides which of two versions of a row is kept. */
final class Repeats {
    /** How many of the latest ids, and of keys that hold across ticks, are remembered. */
    private static final int MOST_NAMES = 1_000_000;

    private static final String AGAIN = "it is sent again, with the rows around it, so this copy is dropped."
            + " If both should count, give each row an 'id', or add 'repeats: keep' to the study.";

    /** A row, and a later one with its key or its id but other values. */
    private record Versions(SentRow earlier, SentRow later, boolean sameId) {}

    private final Layout layout;

    /** By the hash of an id or a key, that of the row that was accepted under it. */
    private final Map<Long, Long> accepted = new LinkedHashMap<>();

    Repeats(Layout layout) {
        this.layout = layout;
    }

    /** {@code broken} tells whether some of the tick's rows would be refused. It returns the rows that are lost. */
    List<LostRow> settle(TickRows rows, Predicate<List<SentRow>> broken) {
        if (!layout.waivers().keepRepeats()) {
            dropCopies(rows);
        }
        List<LostRow> losses = new ArrayList<>();
        Map<List<String>, List<Versions>> byObservation = new LinkedHashMap<>();
        for (Versions two : versions(rows, losses)) {
            List<String> name =
                    rows.shape(two.later).whole() ? rows.name(two.earlier) : List.of("", "" + two.later.offset());
            byObservation.computeIfAbsent(name, key -> new ArrayList<>()).add(two);
        }
        int tried = 0;
        for (List<Versions> all : byObservation.values()) {
            boolean mended = all.stream().allMatch(this::completes)
                    || (tried++ < Admission.MOST_FAULTS && broken.test(asFirstSent(rows, all)));
            all.forEach(two -> choose(rows, two, mended, losses));
        }
        return losses;
    }

    boolean knowsId(SentRow row) {
        return !row.id().isEmpty() && accepted.containsKey(idOf(row));
    }

    void remember(TickRows rows) {
        for (SentRow row : rows.list()) {
            if (!row.id().isEmpty()) {
                accepted.put(idOf(row), row.hash());
            }
            if (keyedAcrossTicks(rows, row) && !layout.excluded(rows.tick(), row)) {
                accepted.put(SentRow.hash(rows.key(row)), row.hash());
            }
        }
        while (accepted.size() > MOST_NAMES) {
            accepted.remove(accepted.keySet().iterator().next());
        }
    }

    /** A sender may resend the tick, a table or an observation from its start. */
    private void dropCopies(TickRows rows) {
        Predicate<SentRow> keyed = row -> !rows.shape(row).key().isEmpty();
        if (rows.list().stream().allMatch(keyed)) {
            return;
        }
        List<Function<SentRow, Object>> scopes = List.of(
                row -> "",
                row -> row.table().name(),
                rows::name,
                row -> List.of(row.table().name(), rows.name(row)));
        for (Function<SentRow, Object> scope : scopes) {
            for (List<SentRow> group : groups(rows.list(), scope)) {
                dropEach(rows, group, left -> Resends.in(left, keyed));
            }
        }
        List<SentRow> keyless = rows.list().stream()
                .filter(row -> !keyed.test(row) && row.id().isEmpty())
                .toList();
        for (List<SentRow> group : groups(keyless, row -> row.table().name())) {
            dropEach(
                    rows,
                    group,
                    left -> RepeatedBlock.find(layout.tables(rows.tick(), left, 0)
                                    .table(left.get(0).table().name()))
                            .map(copy -> left.subList(copy.from(), copy.to()))
                            .orElse(List.of()));
        }
    }

    private static void dropEach(TickRows rows, List<SentRow> group, Function<List<SentRow>, List<SentRow>> finder) {
        List<SentRow> left = group;
        for (List<SentRow> copy = finder.apply(left); !copy.isEmpty(); copy = finder.apply(left)) {
            copy.forEach(row -> rows.reject(row, AGAIN, Effect.REPEAT));
            left = left.stream().filter(rows::has).toList();
        }
    }

    /** Drops each exact duplicate alone, and lists the rows that differ from one with their id or key. */
    private List<Versions> versions(TickRows rows, List<LostRow> losses) {
        List<Versions> versions = new ArrayList<>();
        Map<Long, SentRow> byId = new HashMap<>();
        Map<List<String>, SentRow> byKey = new HashMap<>();
        for (SentRow row : rows.list()) {
            List<String> key = rows.key(row);
            SentRow sameId = row.id().isEmpty() ? null : byId.get(idOf(row));
            SentRow earlier = sameId == null ? byKey.get(key) : sameId;
            Long closed = knowsId(row)
                    ? accepted.get(idOf(row))
                    : keyedAcrossTicks(rows, row) ? accepted.get(SentRow.hash(key)) : null;
            if ((earlier != null || closed != null) && layout.excluded(rows.tick(), row)) {
                continue;
            }
            String reason = sameId != null || knowsId(row)
                    ? repeatedId(row)
                    : earlier == null && closed == null ? "" : twice(rows, row) + ". The first row stands.";
            if (Optional.ofNullable(earlier == null ? closed : Long.valueOf(earlier.hash()))
                    .equals(Optional.of(row.hash()))) {
                rows.reject(row, reason, Effect.REPEAT);
            } else if (closed != null) {
                losses.add(new LostRow(row, reason));
            } else {
                if (earlier != null && !layout.excluded(rows.tick(), earlier)) {
                    versions.add(new Versions(earlier, row, sameId != null));
                }
                if (!row.id().isEmpty()) {
                    byId.put(idOf(row), row);
                }
                if (!key.isEmpty()) {
                    byKey.put(key, row);
                }
            }
        }
        return versions;
    }

    private void choose(TickRows rows, Versions two, boolean mended, List<LostRow> losses) {
        if (mended) {
            rows.reject(
                    two.earlier,
                    "it or its observation was broken, and the row at offset " + two.later.offset() + " replaces it.",
                    Effect.NONE);
        } else if (two.sameId) {
            losses.add(new LostRow(two.later, repeatedId(two.later)));
        } else {
            String reason = twice(rows, two.later) + ", with different values. Send one row for it.";
            losses.add(new LostRow(two.earlier, reason));
            losses.add(new LostRow(two.later, reason));
        }
    }

    /** Whether the later row only fills in empty cells, or corrects spellings. */
    private boolean completes(Versions two) {
        return two.later.differencesFrom(two.earlier).stream().allMatch(column -> {
            String before = two.earlier.cell(column).text();
            return before.isEmpty()
                    || (two.earlier.cell(column).isWord()
                            && layout.folded(before)
                                    .equals(layout.folded(two.later.cell(column).text())));
        });
    }

    /** The earlier versions, among the rows that they are checked against. */
    private static List<SentRow> asFirstSent(TickRows rows, List<Versions> all) {
        SentRow first = all.get(0).earlier;
        List<SentRow> context = rows.shape(first).observation().isEmpty()
                ? rows.list().stream()
                        .filter(row -> row.offset() == first.offset()
                                || !row.table().name().equals(first.table().name()))
                        .toList()
                : rows.observation(rows.name(first));
        return context.stream()
                .filter(row -> all.stream().noneMatch(two -> two.later.offset() == row.offset()))
                .toList();
    }

    private static boolean keyedAcrossTicks(TickRows rows, SentRow row) {
        return !rows.shape(row).key().contains(Table.TICK) && !rows.key(row).isEmpty();
    }

    private static String twice(TickRows rows, SentRow row) {
        Layout.Shape shape = rows.shape(row);
        return shape.key().stream()
                .map(column -> column + " " + Spelling.quote(shape.id(row, column, rows.tick())))
                .collect(Collectors.joining(", ", "", " is sent twice"));
    }

    static String repeatedId(SentRow row) {
        return "it repeats the id " + Spelling.quote(row.id()) + ". The first row with it stands.";
    }

    private static long idOf(SentRow row) {
        return SentRow.hash(List.of("", row.table().name(), row.id()));
    }

    private static Collection<List<SentRow>> groups(List<SentRow> rows, Function<SentRow, Object> scope) {
        return rows.stream()
                .collect(Collectors.groupingBy(scope, LinkedHashMap::new, Collectors.toList()))
                .values();
    }
}
