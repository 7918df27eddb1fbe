package dev.marketloop.ingest;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.study.StudyEstimator;
import dev.marketloop.table.Data;
import dev.marketloop.table.MissingColumn;
import dev.marketloop.table.RowFault;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs a file's checks on a closing tick, and removes the rows that they refuse until the rest passes. */
final class Admission {
    /** Each fault costs a check of the whole tick. */
    static final int MOST_FAULTS = 1000;

    static final String TOO_BROKEN = "its tick has over " + MOST_FAULTS + " broken rows, so all of it is rejected.";

    /** {@code usage} is null if the check did not get so far. */
    private record Verdict(List<LostRow> losses, @Nullable String missingColumn, Vocabulary.@Nullable Usage usage) {}

    private final Layout layout;
    private final Vocabulary vocabulary;
    private final Repeats repeats;
    private final Precedents precedents;

    /** The accepted rows of timeless tables, against which every later tick is checked. */
    private final List<SentRow> timeless = new ArrayList<>();

    Admission(Layout layout, Vocabulary vocabulary, Repeats repeats) {
        this.layout = layout;
        this.vocabulary = vocabulary;
        this.repeats = repeats;
        precedents = new Precedents(layout);
    }

    /** {@code lost} are the rows that were rejected on arrival. The result is empty if no row is left. */
    Optional<Data> admit(TickRows rows, List<LostRow> lost) {
        String tick = rows.tick();
        List<LostRow> losses = new ArrayList<>(lost);
        for (SentRow row : rows.list()) {
            layout.newColumn(row).filter(column -> !layout.excluded(tick, row)).ifPresent(column -> {
                String reason = "it has a column " + Spelling.quote(column) + ", which the table's first tick did"
                        + " not have. Send every column from the start, as null if need be.";
                rows.reject(row, reason, Rejection.Effect.NONE);
                losses.add(new LostRow(row, reason, true));
            });
        }
        losses.addAll(repeats.settle(rows, some -> {
            List<SentRow> sound = some.stream().filter(rows::has).toList();
            return !judge(tick, sound, layout.tables(tick, sound, 0)).losses.isEmpty();
        }));
        rows.lose(losses);
        for (int faults = 0; ; faults++) {
            List<SentRow> left = rows.list();
            if (left.isEmpty()) {
                return Optional.empty();
            }
            Data data = layout.tables(tick, left, 0);
            Verdict verdict = judge(tick, left, data);
            if (verdict.missingColumn != null && !left.stream().allMatch(Admission::isTimeless)) {
                rows.dropAll("no row of its tick has the column " + Spelling.quote(verdict.missingColumn)
                        + ", which the study needs.");
            } else if (verdict.losses.isEmpty()) {
                Optional.ofNullable(verdict.usage).ifPresent(vocabulary::learn);
                Data accepted = layout.accepted(data, left);
                repeats.remember(rows);
                precedents.add(tick, rows.observations().values());
                left.stream().filter(Admission::isTimeless).forEach(timeless::add);
                return Optional.of(accepted);
            } else if (faults < MOST_FAULTS) {
                rows.lose(verdict.losses);
            } else {
                rows.dropAll(TOO_BROKEN);
            }
        }
    }

    private Verdict judge(String tick, List<SentRow> rows, Data own) {
        Vocabulary.Usage usage = null;
        try {
            Data data = timeless.isEmpty() ? own : below(List.of(), tick, rows);
            layout.requireMapped(data);
            usage = vocabulary.usage(data);
            List<LostRow> losses = vocabulary.faults(usage).entrySet().stream()
                    .map(fault -> new LostRow(rows.get(fault.getKey()), fault.getValue()))
                    .toList();
            if (losses.isEmpty()) {
                check(data, true);
                List<SentRow> earlier = precedents.of(rows);
                if (!earlier.isEmpty()) {
                    check(below(earlier, tick, rows), false);
                }
            }
            return new Verdict(losses, null, usage);
        } catch (RowFault e) {
            return new Verdict(
                    e.line() < 0 ? List.of() : List.of(new LostRow(rows.get(e.line()), e.reason())), null, usage);
        } catch (MissingColumn e) {
            return new Verdict(List.of(), e.column(), usage);
        } catch (InputException e) {
            return new Verdict(List.of(), null, usage);
        }
    }

    private void check(Data data, boolean alone) {
        for (StudyEstimator estimator : layout.estimators()) {
            try {
                estimator.check(data);
            } catch (InputException e) {
                // Any other refusal is of the tick as a whole sample, which later ticks may mend.
                if (e instanceof RowFault || (alone && e instanceof MissingColumn)) {
                    throw e;
                }
            }
        }
    }

    /** A tick's rows as tables, after the timeless rows and the {@code earlier} ones. */
    private Data below(List<SentRow> earlier, String tick, List<SentRow> rows) {
        return layout.tables(
                tick,
                Stream.of(timeless, earlier, rows).flatMap(List::stream).toList(),
                timeless.size() + earlier.size());
    }

    private static boolean isTimeless(SentRow row) {
        return row.table().presence() == TableSchema.Presence.TIMELESS;
    }
}
