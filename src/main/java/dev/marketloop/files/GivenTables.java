package dev.marketloop.files;

import dev.marketloop.files.format.TypedColumn;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Copies a program's tables, which then meet every check that files do. */
public final class GivenTables {
    private GivenTables() {}

    /** The study's data, from these tables alone. A table maps each header to an array or a list. */
    public static Data read(Study study, Map<String, ? extends Map<String, ?>> tables) {
        Setting place = Setting.absent("tables", "");
        List<String> known =
                study.description().tables().stream().map(TableSchema::name).toList();
        tables.keySet().forEach(name -> place.as(name).oneOf(known));
        return DataFiles.data(study, roles -> {
            String name = roles.schema().name();
            Map<String, ?> cells = tables.get(name);
            if (cells == null && roles.schema().presence() != TableSchema.Presence.OPTIONAL) {
                throw place.refuse("there is no table " + Spelling.quote(name), "Add it under that name");
            }
            return Optional.ofNullable(cells).map(given -> table(name, given, roles.isId()));
        });
    }

    private static Table table(String name, Map<String, ?> cells, Predicate<String> isId) {
        List<String> names = cells.keySet().stream().sorted().toList();
        List<TypedColumn> typed = new ArrayList<>();
        List<Column> columns = new ArrayList<>();
        for (String header : names) {
            String place = "table " + name + ", column " + Spelling.quote(header);
            TypedColumn copy = copy(place, cells.get(header), isId.test(header));
            Column column = copy.build();
            if (!columns.isEmpty() && column.size() != columns.get(0).size()) {
                throw new InputException(
                        place,
                        "it has " + column.size() + " rows, and " + Spelling.quote(names.get(0)) + " has "
                                + columns.get(0).size(),
                        "Give every column the same length");
            }
            typed.add(copy);
            columns.add(column);
        }
        if (columns.isEmpty() || columns.get(0).size() == 0) {
            throw new InputException("table " + name, "it has no rows", "Add some, or leave the table out");
        }
        int[] rows = IntStream.rangeClosed(1, columns.get(0).size()).toArray();
        Table table = new Table(
                name,
                names.stream().map(String::strip).toList(),
                columns,
                new Table.Source("table " + name, rows, "row"));
        for (int k = 0; k < names.size(); k++) {
            typed.get(k).checkMarks(table, names.get(k), false);
        }
        return table;
    }

    private static TypedColumn copy(String place, @Nullable Object cells, boolean id) {
        TypedColumn column = new TypedColumn(id);
        if (cells instanceof double[] numbers) {
            Arrays.stream(numbers).forEach(column::add);
        } else if (cells instanceof List<?> list) {
            list.forEach(cell -> add(column, place, cell));
        } else if (cells != null && cells.getClass().isArray()) {
            IntStream.range(0, Array.getLength(cells)).forEach(row -> add(column, place, Array.get(cells, row)));
        } else {
            throw new InputException(place, "it is neither an array nor a List", "Give one, with a value for each row");
        }
        return column;
    }

    private static void add(TypedColumn column, String place, @Nullable Object cell) {
        if (cell == null) {
            column.add(Double.NaN);
        } else if (cell instanceof Long whole) {
            column.addWhole(whole);
        } else if (cell instanceof BigDecimal number) {
            column.add(number);
        } else if (cell instanceof BigInteger whole) {
            column.add(new BigDecimal(whole));
        } else if (cell instanceof Float number) {
            column.add(Double.parseDouble(number.toString()));
        } else if (cell instanceof Number number) {
            column.add(number.doubleValue());
        } else if (cell instanceof CharSequence || cell instanceof LocalDate) {
            column.add(cell.toString());
        } else if (cell instanceof Boolean flag) {
            column.add(flag ? 1.0 : 0.0);
        } else {
            throw new InputException(
                    place,
                    "a cell cannot hold a " + cell.getClass().getSimpleName(),
                    "Give numbers, text, Booleans or LocalDates");
        }
    }
}
