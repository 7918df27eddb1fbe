package dev.marketloop.models.choice.estimate;

import dev.marketloop.input.Spelling;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.DesignColumn;
import dev.marketloop.models.choice.data.Rankings;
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
     * @param only the entry that was chosen, for one of a situation's several choosers; or else {@link #ALL} or {@link #ONCE}
     * @param copies how many such people there are
     */
    public record Person(String label, long key, int[] situations, int only, double copies, double weight) {
        double chosen(ChoiceDesign design, int entry) {
            return only >= 0
                    ? entry == only ? 1 : 0
                    : (only == ALL ? design.situations.chosen : design.situations.recorded).at(design.rows[entry]);
        }
    }

    /** All the choices in a person's situations are theirs. */
    static final int ALL = -1;

    /** The picks of one ranking are theirs, and its repeats are other people's. */
    private static final int ONCE = -2;

    public final List<Person> all = new ArrayList<>();
    /** Whether a person may make several picks. */
    final boolean panel;

    private final ChoiceDesign design;
    private final long[] keys;

    /** The columns that name a person. */
    private final List<String> idColumns;

    public People(ChoiceDesign design) {
        this.design = design;
        Situations situations = design.situations;
        Table table = situations.table;
        boolean named = table.hasRole("person");
        boolean ranked = table.names().contains(Rankings.ORIGIN);
        panel = named || ranked;
        Ids ids = new Ids();
        int[] owners = table.ids(named ? "person" : Situations.id(table), ids);
        Ids rankings = new Ids();
        int[] origins = ranked ? table.ids(Rankings.ORIGIN, rankings) : owners;
        int occasions = ranked ? rankings.size() : situations.groups.count();
        // Where situations' numbers restart, it takes the tick and the market to name one.
        boolean restart = !named && ids.size() < occasions;
        idColumns = restart ? table.placeAnd("situation") : List.of(named ? "person" : Situations.id(table));
        List<Column> labels = idColumns.stream().map(table::column).toList();
        int[] codes = IntStream.range(0, design.kept.length)
                .map(s -> !restart ? owners[design.firstRow(s)] : ranked ? origins[design.firstRow(s)] : s)
                .toArray();
        Groups groups = Groups.of(codes, restart ? occasions : ids.size());
        List<DesignColumn> traits = design.traits();
        keys = new long[codes.length];
        for (int g = 0; g < groups.count(); g++) {
            int[] own = groups.rowsOf(g);
            if (own.length == 0) {
                continue;
            }
            String label = labels.stream()
                    .map(column -> column.text(design.firstRow(own[0])))
                    .collect(Collectors.joining(" "));
            long key = Draws.of(0, label).key();
            double weight = situations.weight.at(design.firstRow(own[0]));
            for (int s : own) {
                keys[s] = key;
                traits.forEach(trait -> checkSame(trait, design.firstRow(own[0]), s));
                if (situations.weight.at(design.firstRow(s)) != weight) {
                    throw table.refuse(
                            design.firstRow(s),
                            "'weight' differs between the situations of person " + Spelling.quote(label)
                                    + ", whose choices have one joint likelihood",
                            "Give each person one weight");
                }
            }
            if (panel) {
                all.add(new Person(
                        label,
                        key,
                        own,
                        named ? ALL : ONCE,
                        named ? 1 : situations.frequency.at(design.firstRow(own[0])),
                        weight));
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

    private void checkSame(DesignColumn trait, int first, int s) {
        for (int entry = design.starts[s]; entry < design.starts[s + 1]; entry++) {
            if (trait.at(design.rows[entry]) != trait.at(first)) {
                throw design.situations.table.refuse(
                        design.rows[entry],
                        Spelling.quote(trait.term())
                                + " differs between one person's rows, so it cannot describe their tastes",
                        "Give each person one value, or put its product with an attribute in 'utility'");
            }
        }
    }

    /** How many choices are theirs. */
    double choices(Person person) {
        double sum = 0;
        for (int s : person.situations()) {
            for (int entry = design.starts[s]; entry < design.starts[s + 1]; entry++) {
                sum += person.chosen(design, entry);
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
                            .mapToInt(one -> labels.code(cells.text(design.firstRow(one.situations()[0]))))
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
