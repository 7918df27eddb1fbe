package dev.marketloop.model.choice;

import dev.marketloop.input.Spelling;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Those who each have one draw of tastes. Without a 'person' column, every choice is another person's. */
final class People {
    /**
     * @param key from the labels, so that a person's draws do not depend on the order of the rows
     * @param only the entry that was chosen, for one of a situation's several choosers; -1 for all its choices
     * @param copies how many such people there are
     */
    record Person(String label, long key, int[] situations, int only, double copies, double weight) {}

    final List<Person> all = new ArrayList<>();
    final boolean panel;
    private final Design design;
    private final long[] keys;

    People(Design design) {
        this.design = design;
        Situations situations = design.situations;
        Table table = situations.table;
        panel = table.has("person");
        Ids ids = new Ids();
        int[] owners = table.ids(panel ? "person" : "situation", ids);
        int[] codes = IntStream.range(0, design.kept.length)
                .map(s -> owners[firstRow(s)])
                .toArray();
        Groups groups = Groups.of(codes, ids.size());
        keys = new long[codes.length];
        for (int g = 0; g < groups.count(); g++) {
            int[] own = groups.rowsOf(g);
            if (own.length == 0) {
                continue;
            }
            String label = ids.labels().get(g);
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

    double chosen(Person person, int entry) {
        return person.only() < 0 ? design.situations.chosen.at(design.rows[entry]) : entry == person.only() ? 1 : 0;
    }

    /** With these further columns, and a row of them for each person. */
    Table table(List<String> headers, List<double[]> rows) {
        List<String> names = new ArrayList<>(List.of(panel ? "person" : "situation"));
        List<Column> columns = new ArrayList<>(List.of(new Column.Labels(
                IntStream.range(0, all.size()).toArray(),
                all.stream().map(Person::label).toList())));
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
    void scores(Function<Person, double[]> gradient, Form.Scored each) {
        for (Person person : all) {
            double[] own = gradient.apply(person);
            each.accept(person.situations(), person.copies(), Matrices.times(person.weight(), own));
        }
    }

    double meanWeight() {
        return all.stream().mapToDouble(one -> one.copies() * one.weight()).sum()
                / all.stream().mapToDouble(Person::copies).sum();
    }

    /** Refuses a person with several weights. */
    static void check(Design design) {
        People unused = new People(design);
    }
}
