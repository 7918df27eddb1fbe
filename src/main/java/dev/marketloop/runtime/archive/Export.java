package dev.marketloop.runtime.archive;

import dev.marketloop.files.csv.CsvWriter;
import dev.marketloop.files.format.TableWriter;
import dev.marketloop.files.parquet.ParquetTableWriter;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.model.Description;
import dev.marketloop.model.Failure;
import dev.marketloop.model.TableSchema;
import dev.marketloop.model.Value;
import dev.marketloop.model.Withdrawals;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.LoggedStudy;
import dev.marketloop.runtime.OwnFiles;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.study.YamlWriter;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.CopyOption;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

/** Saves a run's tables as files, with a study that {@code fit} reads. Nothing appears in the folder until all is written. */
public record Export(Path folder, Format format, boolean overwrite) {
    private static final String STUDY = "study.yaml";
    private static final String OUTCOMES = "outcomes";

    public Export(Path folder, Format format) {
        this(folder, format, false);
    }

    public enum Format {
        CSV,
        PARQUET;

        String ending() {
            return "." + name().toLowerCase(Locale.ROOT);
        }
    }

    /** What was saved: the ticks, and the rows in each file. {@code notes} say where a fit may differ from the run. */
    public record Saved(Path study, int from, int to, Map<Path, Long> rows, List<String> notes) {
        public Value toValue() {
            return Value.fields()
                    .withCount("format", 1)
                    .with("study", study.toString())
                    .withCount("from", from)
                    .withCount("to", to)
                    .with(
                            "files",
                            Value.items(
                                    List.copyOf(rows.entrySet()),
                                    file -> Value.fields()
                                            .with("file", file.getKey().toString())
                                            .withCount("rows", file.getValue())))
                    .with("notes", Value.texts(notes));
        }
    }

    Saved save(Log log, StoredRun run) {
        Study played = LoggedStudy.of(run);
        TickSelection ticks = TickSelection.of(run, OptionalInt.empty(), OptionalInt.empty(), () -> false);
        Map<String, TableWriter> writers = new LinkedHashMap<>();
        Map<Path, Long> rows = new LinkedHashMap<>();
        Map<Path, Path> drafts = new LinkedHashMap<>();
        try {
            prepare(played.description());
            Set<Map<String, String>> withdrawn = new HashSet<>();
            if (run.manifest().listens()) {
                ticks.read(log, run, "export", () -> false)
                        .toIterable(1)
                        .forEach(tick -> withdrawn.addAll(tick.withdrawals().observations()));
            }
            for (Tick tick : ticks.read(log, run, "export", () -> false).toIterable(1)) {
                for (Table table : new Withdrawals(withdrawn)
                        .kept(new Data(tables(tick, run.manifest())), played.description())
                        .tables()) {
                    if (table.rows() > 0) {
                        if (!writers.containsKey(table.name())) {
                            Path draft = drafts.computeIfAbsent(file(table.name()), OwnFiles::draft);
                            writers.put(
                                    table.name(),
                                    format == Format.CSV ? new CsvWriter(draft) : new ParquetTableWriter(draft));
                        }
                        Objects.requireNonNull(writers.get(table.name())).append(table);
                        rows.merge(file(table.name()), (long) table.rows(), Long::sum);
                    }
                }
            }
            for (TableWriter writer : writers.values()) {
                writer.close();
            }
            Study study = run.manifest().simulated()
                    ? played.asPlayed(run.grantsAfter(0).interventions(), ticks.last())
                            .withLastRegimes(ticks.first())
                    : played;
            Files.writeString(
                    drafts.computeIfAbsent(folder.resolve(STUDY), OwnFiles::draft),
                    text(study, run.manifest(), writers.keySet()));
            CopyOption[] how = overwrite ? new CopyOption[] {StandardCopyOption.REPLACE_EXISTING} : new CopyOption[0];
            for (Map.Entry<Path, Path> file : drafts.entrySet()) {
                Files.move(file.getValue(), file.getKey(), how);
            }
        } catch (IOException | UncheckedIOException e) {
            throw new Failure(
                    "the export could not be written in " + folder + " (" + e + "). Check the disk's space.", e);
        } finally {
            drafts.values().forEach(draft -> draft.toFile().delete());
        }
        return new Saved(folder.resolve(STUDY), ticks.first(), ticks.last(), rows, notes(played, run, ticks));
    }

    private void prepare(Description model) {
        List<Path> files = Stream.concat(
                        Stream.concat(model.tables().stream().map(TableSchema::name), Stream.of(OUTCOMES))
                                .map(this::file),
                        Stream.of(folder.resolve(STUDY)))
                .toList();
        for (Path file : files) {
            if (overwrite ? Files.isDirectory(file) : Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
                throw new InputException(
                        "--to " + folder,
                        "it holds " + file.getFileName() + " already",
                        "Name another folder, move that file, or add --overwrite to replace it");
            }
        }
        try {
            Files.delete(Files.createTempFile(Files.createDirectories(folder), "probe", null));
        } catch (IOException e) {
            throw new InputException("--to " + folder, "it is not a folder that can be written", "Name another");
        }
    }

    private static List<Table> tables(Tick tick, Manifest manifest) {
        List<Table> tables = new ArrayList<>(tick.rows().tables());
        if (manifest.simulated()) {
            List<MarketTick> markets = tick.markets();
            Table outcomes = new Table(
                    OUTCOMES,
                    List.of(Table.MARKET, Table.TICK),
                    List.of(
                            new Column.Integers(markets.stream()
                                    .mapToInt(MarketTick::market)
                                    .toArray()),
                            Column.Integers.constant(tick.number(), markets.size())));
            for (String name : manifest.outcomes()) {
                int k = manifest.outcomes().indexOf(name);
                outcomes = outcomes.with(
                        name,
                        new Column.Reals(markets.stream()
                                .mapToDouble(market -> market.outcomes()[k])
                                .toArray()));
            }
            tables.add(outcomes);
        }
        return tables;
    }

    private String text(Study study, Manifest manifest, Set<String> written) {
        Setting data = Setting.absent(STUDY, "data");
        for (TableSchema table : study.description().tables()) {
            data = written.contains(table.name())
                    ? data.with(table.name(), data.as(table.name() + format.ending()))
                    : data;
        }
        // The log holds each role's column under the role's own name. A header matters only if it is derived anew.
        Setting columns = Setting.absent(STUDY, "columns");
        for (Map.Entry<String, Setting> role :
                study.source().get("columns").entries().entrySet()) {
            Setting header = role.getValue();
            if (!header.given()
                    || header.is(role.getKey())
                    || study.source().get("derive").get(header.text()).given()) {
                columns = columns.with(role.getKey(), header);
            }
        }
        return "# marketloop export, format 1, of run " + manifest.run() + ". Estimate it with `marketloop fit " + STUDY
                + "`.\n"
                + YamlWriter.write(study.source().with("data", data).with("columns", columns));
    }

    private static List<String> notes(Study played, StoredRun run, TickSelection ticks) {
        List<String> notes = new ArrayList<>();
        if (ticks.trimmed()) {
            notes.add("The ticks before " + ticks.first() + " were trimmed from the log, so the files lack them.");
        }
        if (run.stop().isEmpty()) {
            notes.add("The run has not ended, so the files hold the " + ticks.last() + " ticks that are whole so far.");
        }
        if (run.rejected() > 0) {
            notes.add("The stream rejected " + run.rejected() + " rows, which the files lack.");
        }
        AtomicBoolean alarmed = new AtomicBoolean();
        if (played.estimators().stream().anyMatch(EstimatorEntry::followsChanges)) {
            run.estimates(logged -> alarmed.compareAndSet(false, logged.alarm()));
        }
        if (alarmed.get()) {
            notes.add(
                    "A change alarm started a new regime in the run, and 'fit' pools all the ticks. For the run's estimates, give the estimator a 'window' as long as its last regime.");
        }
        if (played.plan().startsFromData()) {
            notes.add("Under 'start: data', a what-if in the exported study begins from the last tick of these files,"
                    + " and not from where the run began.");
        }
        return notes;
    }

    private Path file(String table) {
        return folder.resolve(table + format.ending());
    }
}
