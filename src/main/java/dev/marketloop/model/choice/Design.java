package dev.marketloop.model.choice;

import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** The situations that a fit uses, as a conditional logit. Its entries are the available alternatives of those situations. */
final class Design implements LogitBlock.Source {
    final Situations situations;
    final List<Regressor> regressors = new ArrayList<>();
    /** The term of the spec that gave each regressor. */
    final List<String> terms = new ArrayList<>();

    /** The most entries in a situation. */
    final int widest;

    /** Each entry's row of the table. */
    final int[] rows;
    /** The i-th situation that is used has the entries from {@code starts[i]} up to {@code starts[i + 1]}. */
    final int[] starts;

    /** The situations that are used, and for every situation the one before it, or -1. */
    final int[] kept;

    final int[] previous;

    /** The base's parameters, which are 0 by definition. */
    private final List<String> zeros = new ArrayList<>();

    Design(ChoiceSpec spec, Data data) {
        Table given = data.table(Choice.CHOICES.name());
        Table table = spec.wide() == null ? given : spec.wide().lengthen(given, spec.columns());
        situations = new Situations(table);
        Groups groups = situations.groups;
        previous = spec.stay() ? situations.previous() : new int[0];
        kept = IntStream.range(0, groups.count())
                .filter(s -> (!spec.stay() || previous[s] >= 0) && situations.weight.at(groups.row(s, 0)) > 0)
                .toArray();

        starts = new int[kept.length + 1];
        int[] entries = new int[table.rows()];
        boolean[] used = new boolean[table.rows()];
        int[] stays = new int[spec.stay() ? table.rows() : 0];
        for (int i = 0; i < kept.length; i++) {
            int last = spec.stay() ? situations.choice(previous[kept[i]]) : -1;
            starts[i + 1] = starts[i];
            for (int j = 0; j < groups.size(kept[i]); j++) {
                int row = groups.row(kept[i], j);
                if (situations.available(row)) {
                    used[row] = true;
                    entries[starts[i + 1]++] = row;
                    if (situations.alternative[row] == last) {
                        stays[row] = 1;
                    }
                }
            }
        }
        rows = starts[kept.length] == entries.length ? entries : Arrays.copyOf(entries, starts[kept.length]);
        widest = IntStream.range(0, kept.length)
                .map(s -> starts[s + 1] - starts[s])
                .max()
                .orElse(0);
        if (kept.length > 0) {
            addRegressors(spec, row -> used[row], stays);
        }
    }

    @Override
    public int size() {
        return regressors.size();
    }

    @Override
    public int situations() {
        return kept.length;
    }

    /** Its counts are the choices times their weights. All blocks at once would take more memory than the table does. */
    @Override
    public LogitBlock block(int from, int to) {
        int first = starts[from];
        double[] counts = new double[starts[to] - first];
        double[][] columns = new double[size()][];
        for (int k = 0; k < columns.length; k++) {
            columns[k] = regressors.get(k).values(rows, first, counts.length);
        }
        Arrays.fill(counts, 1);
        situations.chosen.multiply(counts, rows, first);
        situations.weight.multiply(counts, rows, first);
        return new LogitBlock(starts, from, to, columns, counts);
    }

    List<String> names() {
        return regressors.stream().map(Regressor::name).toList();
    }

    /** The regressors' coefficients. A value given to the base would be passed over, so it is refused. */
    double[] coefficients(Parameters parameters) {
        zeros.stream()
                .filter(parameters::has)
                .forEach(name -> parameters.require(
                        name,
                        value -> value == 0,
                        "belongs to the base, whose coefficients are 0",
                        "Subtract it from each alternative's, or name another 'base'"));
        return parameters.get(names());
    }

    int alternativeOf(int entry) {
        return situations.alternative[rows[entry]];
    }

    /** The alternative that a study names. */
    int alternative(Setting name) {
        return situations.alternatives.find(name.oneOf(situations.alternatives.labels()));
    }

    /** The weighted number of choices made in a situation of the logit. */
    double choosers(int s) {
        double sum = 0;
        for (int entry = starts[s]; entry < starts[s + 1]; entry++) {
            sum += count(entry);
        }
        return sum;
    }

    /** The log likelihood of some situations, were every alternative as likely as the next. */
    double equalShares(int from, int to) {
        double sum = 0;
        for (int s = from; s < to; s++) {
            sum -= choosers(s) * Portable.log(starts[s + 1] - starts[s]);
        }
        return sum;
    }

    double count(int entry) {
        return situations.chosen.at(rows[entry]) * situations.weight.at(rows[entry]);
    }

    /** The regressors' values for each entry of a situation. */
    double[][] columns(int s) {
        double[][] columns = new double[starts[s + 1] - starts[s]][size()];
        for (int j = 0; j < columns.length; j++) {
            int row = rows[starts[s] + j];
            Arrays.setAll(columns[j], k -> regressors.get(k).at(row));
        }
        return columns;
    }

    private void noteTerm(String term) {
        terms.addAll(Collections.nCopies(regressors.size() - terms.size(), term));
    }

    private void addRegressors(ChoiceSpec spec, IntPredicate used, int[] stays) {
        Table table = situations.table;
        for (String term : spec.utility()) {
            Regressor.of(term, table, used).forEach(one -> regressors.add(one.named("utility." + one.name())));
            noteTerm(term);
        }
        if (spec.stay()) {
            regressors.add(new Regressor(ChoiceSpec.STAY, List.of(), List.of()).where(stays, 1));
            noteTerm("stay");
        }
        List<String> labels = situations.alternatives.labels();
        // An alternative that is in no situation used has nothing to estimate, and cannot be the base.
        BitSet offered = new BitSet();
        for (int row : rows) {
            offered.set(situations.alternative[row]);
        }
        Setting named = spec.setting().get("base");
        int base = named.given() ? alternative(named) : offered.nextSetBit(0);
        if (!offered.get(base) && !spec.byAlternative().isEmpty()) {
            throw named.refuse("it is available in no situation that is used", "Name another alternative");
        }
        for (String term : spec.byAlternative()) {
            for (Regressor one : Regressor.of(term, table, used)) {
                zeros.add(labels.get(base) + "." + one.name());
                offered.stream()
                        .filter(j -> j != base)
                        .forEach(j -> regressors.add(
                                one.where(situations.alternative, j).named(labels.get(j) + "." + one.name())));
            }
            noteTerm(term);
        }
        Set<String> seen = new HashSet<>();
        for (String name : names()) {
            if (!seen.add(name)) {
                throw spec.setting()
                        .refuse("two terms would both be called " + Spelling.quote(name), "Rename a column");
            }
        }
    }
}
