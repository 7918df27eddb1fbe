package dev.marketloop.models.choice.estimate;

import dev.marketloop.input.Spelling;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.Situations;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import dev.marketloop.table.WideColumns;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The decision makers, who each have one draw of tastes. Without a 'person' column, every choice is another person's. */
public final class People {
    /**
     * One person.
     *
     * @param key from the labels, so that a person's draws do not depend on the order of the rows
     * @param only the entry that was chosen, for one of a situation's several choosers; -1 for all its choices
     * @param copies how many such people there are
     */
    public record Person(String label, long key, int[] situations, int only, double copies, double weight) {}

    public final List<Person> all = new ArrayList<>();
    final boolean panel;
    private final ChoiceDesign design;
    private final long[] keys;

    /** The columns that name a person. */
    private final List<String> idColumns;

    public People(ChoiceDesign design) {
        this.design = design;
        Situations situations = design.situations;
        Table table = situations.table;
        panel = table.hasRole("person");
        Ids ids = new Ids();
        int[] owners = table.ids(panel ? "person" : Situations.id(table), ids);
        // Where situations' numbers restart, it takes the tick and the market to name one.
        boolean restart = !panel && ids.size() < situations.groups.count();
        idColumns = restart ? table.placeAnd("situation") : List.of(panel ? "person" : Situations.id(table));
        List<Column> labels = idColumns.stream().map(table::column).toList();
        int[] codes = IntStream.range(0, design.kept.length)
                .map(s -> restart ? s : owners[firstRow(s)])
                .toArray();
        Groups groups = Groups.of(codes, restart ? codes.length : ids.size());
        keys = new long[codes.length];
        for (int g = 0; g < groups.count(); g++) {
            int[] own = groups.rowsOf(g);
            if (own.length == 0) {
                continue;
            }
            String label =
                    labels.stream().map(column -> column.text(firstRow(own[0]))).collect(Collectors.joining(" "));
            long key = Draws.of(0, label).key();
            double weight = situations.weight.at(firstRow(own[0]));
            for (int s : own) {
                keys[s] = key;
                if (situations.weight.at(firstRow(s)) != weight) {
                    throw table.refuse(
                            firstRow(s),
                            "'weight' differs between the situations of person " + Spelling.quote(label)
                                    + ", whose choices have one joint likelihood",
                            "Give each person one weight");
                }
            }
            if (panel) {
                all.add(new Person(label, key, own, -1, 1, weight));
            }
            for (int entry = design.starts[own[0]]; !panel && entry < design.starts[own[0] + 1]; entry++) {
                double chosen = situations.chosen.at(design.rows[entry]);
                if (chosen > 0) {
                    all.add(new Person(label, key, own, entry, chosen, weight));
                }
            }
        }
    }

    long keyOf(int situation) {
        return keys[situation];
    }

    public double chosen(Person person, int entry) {
        return person.only() < 0 ? design.situations.chosen.at(design.rows[entry]) : entry == person.only() ? 1 : 0;
    }

    /** How many choices are theirs. */
    double choices(Person person) {
        double sum = 0;
        for (int s : person.situations()) {
            for (int entry = design.starts[s]; entry < design.starts[s + 1]; entry++) {
                sum += chosen(person, entry);
            }
        }
        return sum;
    }

    /** Works through them in at most a few hundred blocks, as each has a workspace and a sum of its own. */
    <T> List<T> blocks(Workers workers, Workers.Range<T> work) {
        return workers.blocks(all.size(), Math.max(8, all.size() / 256), work);
    }

    /** A table with a row for each person: their ids, and then these columns. */
    public Table table(List<String> headers, List<double[]> rows) {
        List<String> names = new ArrayList<>();
        List<Column> columns = new ArrayList<>();
        for (String id : idColumns) {
            Column cells = design.situations.table.column(id);
            Ids labels = new Ids();
            names.add(id.equals(WideColumns.ORIGIN) ? "situation" : id);
            columns.add(new Column.Labels(
                    all.stream()
                            .mapToInt(one -> labels.code(cells.text(firstRow(one.situations()[0]))))
                            .toArray(),
                    labels.labels()));
        }
        if (!panel) {
            names.add("alternative");
            columns.add(new Column.Labels(
                    all.stream()
                            .mapToInt(one -> design.alternativeOf(one.only()))
                            .toArray(),
                    design.situations.alternatives.labels()));
        }
        names.addAll(headers);
        IntStream.range(0, headers.size())
                .forEach(k -> columns.add(new Column.Reals(
                        rows.stream().mapToDouble(row -> row[k]).toArray())));
        return new Table("individuals", names, columns);
    }

    private int firstRow(int s) {
        return design.rows[design.starts[s]];
    }

    /** Hands over each person's score, from the gradient of their own log likelihood. */
    public void scores(Function<Person, double[]> gradient, ChoiceLikelihood.Scored each) {
        for (Person person : all) {
            double[] own = gradient.apply(person);
            each.accept(person.situations(), person.copies(), Matrices.times(person.weight(), own));
        }
    }

    double meanWeight() {
        return all.stream().mapToDouble(one -> one.copies() * one.weight()).sum() / count();
    }

    double count() {
        return all.stream().mapToDouble(Person::copies).sum();
    }

    /** Refuses a person with several weights. */
    public static void check(ChoiceDesign design) {
        People unused = new People(design);
    }
}
