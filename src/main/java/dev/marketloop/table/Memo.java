package dev.marketloop.table;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Named lists of numbers or words, as tables of one column. It lets any state be saved as a snapshot is. */
public final class Memo {
    private static final List<String> COLUMN = List.of("value");

    private final List<Table> tables;

    public Memo() {
        tables = new ArrayList<>();
    }

    public Memo(Data saved) {
        tables = new ArrayList<>(saved.tables());
    }

    public Memo put(String name, double... numbers) {
        return put(new Table(name, COLUMN, List.of(new Column.Reals(numbers.clone()))));
    }

    public Memo put(String name, List<String> words) {
        return put(new Table(name, COLUMN, List.of(Column.Labels.of(words.stream()))));
    }

    public Memo put(Table table) {
        tables.add(table);
        return this;
    }

    public boolean has(String name) {
        return data().find(name).isPresent();
    }

    public double[] numbers(String name) {
        Column column = column(name);
        return column instanceof Column.Reals reals
                ? reals.values().clone()
                : IntStream.range(0, column.size()).mapToDouble(column::number).toArray();
    }

    public double number(String name) {
        return column(name).number(0);
    }

    public List<String> words(String name) {
        Column column = column(name);
        return IntStream.range(0, column.size()).mapToObj(column::text).toList();
    }

    public Data data() {
        return new Data(tables);
    }

    private Column column(String name) {
        return data().table(name).columns().get(0);
    }
}
