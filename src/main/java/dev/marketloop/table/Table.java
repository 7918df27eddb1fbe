package dev.marketloop.table;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Named columns of one length, and where their rows came from. */
@API(status = API.Status.EXPERIMENTAL)
public final class Table {
    public static final String MARKET = "market";
    public static final String TICK = "tick";
    public static final String CONSTANT = "const";

    /** The {@link #header} of a role that is turned off. */
    public static final String NO_COLUMN = "(none)";

    private static final String SPACING = " _\t\n\r\f\u000b\u00a0";

    /**
     * Where a table was read from, for messages. {@code lines} holds each row's line in that file, and {@code unit} is the
     * word for one. If a line gave several rows, {@code part} is the column that tells them apart.
     */
    public record Source(
            String file, int[] lines, String unit, @Nullable String part) {
        public Source(String file, int[] lines, String unit) {
            this(file, lines, unit, null);
        }

        public Source(String file, int[] lines) {
            this(file, lines, "line");
        }

        private Source select(int[] rows) {
            return new Source(file, Arrays.stream(rows).map(row -> lines[row]).toArray(), unit, part);
        }
    }

    private final String name;
    private final List<String> names;
    private final List<Column> columns;
    private final @Nullable Source source;
    private final Marks marks;

    /** What a study's preparation has noted. It stays with the table as rows are picked and columns added. */
    private record Marks(boolean prepared, Map<String, String> headers) {}

    public Table(String name, List<String> names, List<Column> columns) {
        this(name, names, columns, null);
    }

    public Table(String name, List<String> names, List<Column> columns, @Nullable Source source) {
        this(name, names, columns, source, new Marks(false, Map.of()));
    }

    private Table(String name, List<String> names, List<Column> columns, @Nullable Source source, Marks marks) {
        this.marks = marks;
        this.name = name;
        this.names = List.copyOf(names);
        this.columns = List.copyOf(columns);
        this.source = source;
        boolean even = names.size() == columns.size();
        for (int i = 1; i < columns.size(); i++) {
            even &= columns.get(i).size() == columns.get(0).size();
        }
        if (!even) {
            throw new IllegalArgumentException("the columns of " + name + " do not line up");
        }
    }

    public String name() {
        return name;
    }

    public List<String> names() {
        return names;
    }

    public Optional<Source> source() {
        return Optional.ofNullable(source);
    }

    public List<Column> columns() {
        return columns;
    }

    public int rows() {
        return columns.isEmpty() ? 0 : columns.get(0).size();
    }

    public boolean has(String column) {
        return indexOf(column) >= 0;
    }

    /** Whether a column plays this role. One of that name may be there as a covariate alone. */
    public boolean hasRole(String role) {
        return has(header(role));
    }

    /** The column that plays a role. It has the role's name, unless the spec uses that name for a covariate. */
    public String header(String role) {
        return marks.headers.getOrDefault(role, role);
    }

    /** Those of {@code tick} and {@code market} that it has, and then these columns. */
    public List<String> placeAnd(String... more) {
        return Stream.concat(Stream.of(TICK, MARKET).filter(this::has), Stream.of(more))
                .toList();
    }

    /** Whether it has been through a study's {@code derive} and {@code where}, and is in its model's own shape. */
    public boolean prepared() {
        return marks.prepared;
    }

    public Table asPrepared() {
        return new Table(name, names, columns, source, new Marks(true, marks.headers));
    }

    public Table withRoles(Map<String, String> headers) {
        return new Table(name, names, columns, source, new Marks(marks.prepared, headers));
    }

    /** A header without its letter case and spacing. */
    public static String plain(String header) {
        // Each tick asks for the optional columns that it lacks, so this is too hot for a pattern.
        StringBuilder plain = new StringBuilder(header.toLowerCase(Locale.ROOT));
        for (int at = plain.length() - 1; at >= 0; at--) {
            if (SPACING.indexOf(plain.charAt(at)) >= 0) {
                plain.deleteCharAt(at);
            }
        }
        return plain.toString();
    }

    /** The column of this very name, or else the only one that differs from it in letter case and spacing alone. */
    private int indexOf(String column) {
        int exact = names.indexOf(column);
        if (exact >= 0) {
            return exact;
        }
        String wanted = plain(column);
        List<String> alike =
                names.stream().filter(other -> plain(other).equals(wanted)).toList();
        if (alike.size() > 1) {
            throw refuse(
                    "both " + Spelling.quote(alike.get(0)) + " and " + Spelling.quote(alike.get(1)) + " could be "
                            + Spelling.quote(column),
                    "Rename one");
        }
        return alike.isEmpty() ? -1 : names.indexOf(alike.get(0));
    }

    public Column column(String column) {
        int index = indexOf(column);
        if (index < 0) {
            throw missingColumn(column);
        }
        return columns.get(index);
    }

    /** This table with one column added or replaced. */
    public Table with(String column, Column values) {
        List<String> newNames = new ArrayList<>(names);
        List<Column> newColumns = new ArrayList<>(columns);
        if (names.contains(column)) {
            newColumns.set(names.indexOf(column), values);
        } else {
            newNames.add(column);
            newColumns.add(values);
        }
        return new Table(name, newNames, newColumns, source, marks);
    }

    /** The same rows, whose messages give their cell of this column beside their line. */
    public Table toldApartBy(String column) {
        Source told = source == null ? null : new Source(source.file, source.lines, source.unit, column);
        return new Table(name, names, columns, told, marks);
    }

    public Table select(int[] rows) {
        List<Column> picked =
                columns.stream().map(column -> column.select(rows)).toList();
        return new Table(name, names, picked, source == null ? null : source.select(rows), marks);
    }

    /** A column's numbers, refusing a cell that holds none. "const" is a column of ones. */
    public double[] numbers(String column) {
        return numbers(column, row -> true);
    }

    /** As {@link #numbers(String)}, but only the rows that are {@code used} need a number. */
    public double[] numbers(String column, IntPredicate used) {
        double[] values = new double[rows()];
        if (column.equals(CONSTANT)) {
            Arrays.fill(values, 1);
            return values;
        }
        Column cells = column(column);
        if (cells instanceof Column.Integers whole) {
            for (int row = 0; row < values.length; row++) {
                values[row] = whole.values()[row];
            }
            return values;
        }
        for (int row = 0; row < values.length; row++) {
            values[row] = cells.number(row);
            if (!Double.isFinite(values[row]) && used.test(row)) {
                throw noNumber(row, column);
            }
        }
        return values;
    }

    /** Refuses a number so large that products with it overflow. It passes over cells that hold no number. */
    public void checkMagnitudes(String column) {
        double[] values = numbers(column, row -> false);
        for (int row = 0; row < values.length; row++) {
            if (Math.abs(values[row]) > 1e100) {
                throw refuse(
                        row,
                        Spelling.quote(column) + " is too large to compute with",
                        "Correct it, or use larger units");
            }
        }
    }

    /** A column's numbers, refusing a negative one with this remedy. */
    public double[] nonNegative(String column, String remedy) {
        Range.nonNegative(column, remedy).check(this);
        return numbers(column);
    }

    private InputException noNumber(int row, String column) {
        String text = column(column).text(row);
        return text.isEmpty()
                ? missing(row, column)
                : refuse(
                        row,
                        Spelling.quote(column) + " is " + Spelling.quote(text) + ", which is no number",
                        "Write a number such as 2 or -1.5, with no unit or thousands separator");
    }

    /** A column of 1 and 0, true and false, or yes and no. */
    public boolean[] flags(String column) {
        IntToDoubleFunction amounts = Amounts.of(column(column));
        boolean[] flags = new boolean[rows()];
        for (int row = 0; row < flags.length; row++) {
            double value = amounts.applyAsDouble(row);
            if (value != 0 && value != 1) {
                String text = column(column).text(row);
                throw text.isEmpty()
                        ? missing(row, column)
                        : refuse(
                                row,
                                Spelling.quote(column) + " is " + (Double.isNaN(value) ? Spelling.quote(text) : text),
                                "Write 0 or 1");
            }
            flags[row] = value == 1;
        }
        return flags;
    }

    /** A column's ids as codes of {@code ids}, refusing an empty cell. */
    public int[] ids(String column, Ids ids) {
        int[] codes = ids.code(column(column));
        int empty = ids.find("");
        for (int row = 0; empty >= 0 && row < codes.length; row++) {
            if (codes[row] == empty) {
                throw missing(row, column);
            }
        }
        return codes;
    }

    public InputException refuse(String cause, String remedy) {
        return new InputException(place(), cause, remedy);
    }

    public InputException missingColumn(String column) {
        return missingColumn(column, "");
    }

    /** The same, with one more remedy. */
    public InputException missingColumn(String column, String hint) {
        return new MissingColumn(place(), column, names, hint);
    }

    private String place() {
        return source == null ? "table " + name : named(source, "");
    }

    /** A table that was given in memory has its own name in place of a file's. */
    private String named(Source from, String within) {
        return from.file() + within + (from.file().equals("table " + name) ? "" : " (table " + name + ")");
    }

    public InputException refuse(int row, String cause, String remedy) {
        if (source != null) {
            int line = source.lines()[row];
            String part = source.part();
            String within = part == null
                    ? ""
                    : ", " + part + " " + Spelling.printable(column(part).text(row));
            return new RowFault(named(source, ", " + source.unit() + " " + line + within), line, cause, remedy);
        }
        return new InputException(
                "table " + name + ", " + (has(MARKET) && has(TICK) ? marketAndTick(row) : "row " + (row + 1)),
                cause,
                remedy);
    }

    /** Where a row is, for a message that points at a second one. */
    public String position(int row) {
        if (source != null && source.lines()[row] > 0 && !source.unit().isEmpty()) {
            return "at " + source.unit() + " " + source.lines()[row];
        }
        return has(MARKET) && has(TICK) ? "in a row of " + marketAndTick(row) : "at row " + (row + 1);
    }

    /** A row's market and tick, in words. */
    public String marketAndTick(int row) {
        return "market " + Spelling.printable(column(MARKET).text(row)) + ", tick "
                + Spelling.printable(column(TICK).text(row));
    }

    public InputException missing(int row, String column) {
        return refuse(
                row,
                Spelling.quote(column) + " is missing",
                "Fill it in, or add 'missing: drop' to the study to leave out such observations");
    }

    /** Tables with the same columns, one below the other. */
    public static Table stack(List<Table> parts) {
        return Stacking.stack(parts);
    }
}
