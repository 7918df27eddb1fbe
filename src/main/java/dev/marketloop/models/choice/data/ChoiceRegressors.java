package dev.marketloop.models.choice.data;

import static dev.marketloop.models.choice.data.ChoiceTables.ALTERNATIVE;

import dev.marketloop.formula.Levels;
import dev.marketloop.formula.Regressor;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.BaseLevels;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A spec's terms over some situations. A term of {@code by_alternative} is its product with the alternative's dummies. */
public final class ChoiceRegressors {
    private static final String TIMES_ALTERNATIVE = "* " + ALTERNATIVE;

    /** For a term. Their covariance alone takes 800 MB. */
    private static final int MOST_COEFFICIENTS = 10_000;

    public final List<DesignColumn> all = new ArrayList<>();

    /** The base's parameters that are 0 by definition. */
    final List<String> zeros = new ArrayList<>();

    /** The columns of numbers that the terms read. */
    public final Map<String, Factor> numbers = new HashMap<>();

    final NeededCells cells;

    private final ChoiceSpec spec;
    private final Situations situations;
    private final ChoiceDesign.Entries entries;
    private final Map<String, Coded> texts = new HashMap<>();
    private final List<Regressor> expanded = new ArrayList<>();
    private Levels levels = Levels.NONE;

    private record Coded(Ids labels, int[] codes) {}

    /** {@code stays} is 1 in the rows of each previous choice. */
    ChoiceRegressors(
            ChoiceSpec spec,
            Situations situations,
            ChoiceDesign.Entries entries,
            IntPredicate used,
            int[] stays,
            ChoiceDesign.@Nullable Known known) {
        this.spec = spec;
        this.situations = situations;
        this.entries = entries;
        cells = new NeededCells(spec, situations.table, used);
        if (known != null) {
            repeat(known, used, stays);
            return;
        }
        if (entries.rows().length == 0) {
            return;
        }
        spec.covariates().forEach(this::read);
        if (spec.labelled()) {
            levels = levels.with(ALTERNATIVE, offered());
        }
        List<String> terms = Stream.concat(
                        spec.utility().stream().filter(ChoiceSpec.Entry::whole).map(ChoiceSpec.Entry::term),
                        spec.byAlternative().stream()
                                .filter(ChoiceSpec.Entry::whole)
                                .map(entry -> entry.term() + TIMES_ALTERNATIVE))
                .toList();
        Map<String, List<Regressor>> byTerm =
                Terms.expand(terms, differencedOut(terms), levels, MOST_COEFFICIENTS).stream()
                        .collect(Collectors.groupingBy(Regressor::term));
        for (ChoiceSpec.Entry entry : spec.utility()) {
            (entry.whole() ? byTerm.getOrDefault(entry.term(), List.of()) : forLabels(entry))
                    .forEach(one -> add(ChoiceSpec.PREFIX + one.name(), entry, one));
            Terms.expand(List.of(entry.term()), List.of(), levels)
                    .forEach(one -> zeros.add(ChoiceSpec.PREFIX + one.name()));
        }
        if (spec.stay()) {
            all.add(stay(stays));
        }
        for (ChoiceSpec.Entry entry : spec.byAlternative()) {
            (entry.whole() ? byTerm.getOrDefault(entry.term() + TIMES_ALTERNATIVE, List.of()) : forAlternatives(entry))
                    .forEach(one -> addByAlternative(entry, one));
        }
        Set<String> seen = new HashSet<>();
        for (DesignColumn one : all) {
            if (!seen.add(one.name())) {
                throw spec.setting()
                        .refuse("two terms would both be called " + Spelling.quote(one.name()), "Rename a column");
            }
        }
        zeros.removeAll(seen);
    }

    private static DesignColumn stay(int[] stays) {
        return new DesignColumn(ChoiceSpec.STAY, "stay", List.of(), List.of(new Factor.Dummy(stays, 1)));
    }

    /** The columns of terms that are no part of utility, beside a constant. These rows need their values. */
    List<DesignColumn> beside(List<String> terms, IntPredicate needed, @Nullable ChoiceRegressors fitted) {
        for (String column :
                terms.stream().flatMap(term -> Terms.factors(term).stream()).toList()) {
            if (!numbers.containsKey(column) && !texts.containsKey(column)) {
                Levels.Cells own = new Levels.Cells(situations.table, column, needed);
                if (fitted != null) {
                    new ChoiceDesign.Known(List.of(), fitted.levels, false).refuseOthers(own);
                }
                read(own, fitted == null ? spec.formulas().levels().find(column, List.of(own)) : fitted.labels(column));
            }
        }
        return Terms.expand(terms, List.of(Table.CONSTANT), levels).stream()
                .map(one -> product(one.name(), one.term(), one))
                .toList();
    }

    Levels levels() {
        return levels;
    }

    /** A column's labels; none if it holds numbers. */
    public List<String> labels(String column) {
        return levels.of(column);
    }

    /** The estimate, naming the labels behind its dummies, their bases, and the opt-outs. */
    public Estimate naming(Estimate estimate) {
        Estimate named = BaseLevels.named(estimate, levels, Terms.basesLeftOut(expanded, levels));
        return cells.optOuts().isEmpty() ? named : named.withStatistic("opt_outs", Value.texts(cells.optOuts()));
    }

    /** Picks an earlier fit's columns from all that the terms can give, as a few rows cannot show which ones are left out. */
    private void repeat(ChoiceDesign.Known known, IntPredicate used, int[] stays) {
        for (String column : spec.covariates()) {
            Levels.Cells own = new Levels.Cells(situations.table, column, cells.of(column));
            known.refuseOthers(own);
            read(own, known.levels().of(column));
        }
        if (spec.needsBase()) {
            known.refuseOthers(new Levels.Cells(situations.table, ALTERNATIVE, used));
        }
        levels = known.levels();
        Map<String, DesignColumn> possible = new HashMap<>(Map.of(ChoiceSpec.STAY, stay(stays)));
        for (String term : ChoiceSpec.terms(spec.utility())) {
            for (Regressor one : Terms.expand(List.of(term), List.of(), levels)) {
                possible.put(ChoiceSpec.PREFIX + one.name(), product(ChoiceSpec.PREFIX + one.name(), term, one));
            }
        }
        for (String term : ChoiceSpec.terms(spec.byAlternative())) {
            for (Regressor one :
                    Terms.expand(List.of(term + TIMES_ALTERNATIVE), List.of(), levels, MOST_COEFFICIENTS)) {
                String name = alternativeOf(one) + "." + withoutAlternative(one);
                possible.put(name, product(name, term, one));
            }
        }
        known.names().forEach(name -> all.add(Objects.requireNonNull(possible.get(name), name)));
    }

    private void read(String column) {
        Levels.Cells own = new Levels.Cells(situations.table, column, cells.of(column));
        read(own, spec.formulas().levels().find(column, List.of(own)));
    }

    private void read(Levels.Cells own, List<String> labels) {
        Table table = own.table();
        String column = own.column();
        if (labels.isEmpty()) {
            numbers.put(column, Factor.of(table, column, own.used()));
        } else {
            own.refuseEmpty();
            levels = levels.with(column, labels);
            Ids ids = new Ids();
            texts.put(column, new Coded(ids, ids.code(table.column(column))));
        }
    }

    /** The alternatives with the base first. One that is in no situation used has nothing to estimate. */
    private List<String> offered() {
        BitSet codes = new BitSet();
        for (int row : entries.rows()) {
            codes.set(situations.alternative[row]);
        }
        List<String> offered = Levels.sorted(
                codes.stream().mapToObj(situations.alternatives.labels()::get).toList());
        List<String> first = new ArrayList<>(spec.formulas().levels().of(ALTERNATIVE));
        Setting base = spec.setting().get("base");
        if (base.given()) {
            first.add(0, base.oneOf(situations.alternatives.labels()));
        }
        if (!first.isEmpty() && !offered.contains(first.get(0)) && spec.needsBase()) {
            throw base.refuse(
                    "the base, " + Spelling.quote(first.get(0)) + ", is available in no situation that is used",
                    "Name another alternative");
        }
        return Stream.concat(first.stream().filter(offered::contains), offered.stream())
                .distinct()
                .toList();
    }

    /** A term that is constant within each situation drops out of a logit, so it counts as already spanned by the design. */
    private List<String> differencedOut(List<String> terms) {
        List<String> implied = new ArrayList<>(List.of(Table.CONSTANT));
        Map<String, Boolean> level = new HashMap<>();
        for (String term : terms) {
            List<String> columns = Terms.factors(term);
            for (String text : columns) {
                List<String> rest =
                        columns.stream().filter(other -> !other.equals(text)).toList();
                if (!levels.of(text).isEmpty()
                        && !rest.isEmpty()
                        && rest.stream().allMatch(other -> level.computeIfAbsent(other, this::describesChooser))) {
                    implied.add(String.join("*", rest));
                }
            }
        }
        return implied;
    }

    private boolean describesChooser(String column) {
        Coded text = texts.get(column);
        Factor values = text == null ? numbers.get(column) : new Factor.Whole(text.codes);
        return values == null ? column.equals(Table.CONSTANT) : !entries.varies(values);
    }

    private List<Regressor> forLabels(ChoiceSpec.Entry entry) {
        List<String> known = Terms.factors(entry.term()).stream()
                .flatMap(column -> levels.of(column).stream())
                .toList();
        if (known.isEmpty()) {
            throw entry.only().refuse("the term has no text column", "List it with no labels");
        }
        List<String> listed = entry.listed(known);
        List<Regressor> chosen = Terms.expand(List.of(entry.term()), List.of(), levels).stream()
                .filter(one -> one.factors().stream()
                        .allMatch(factor -> factor.label() == null || listed.contains(factor.label())))
                .toList();
        if (chosen.isEmpty()) {
            throw entry.only().refuse("these labels give the term no coefficient", "List some of each text column");
        }
        return chosen;
    }

    private List<Regressor> forAlternatives(ChoiceSpec.Entry entry) {
        List<String> listed = entry.listed(situations.alternatives.labels()).stream()
                .filter(levels.of(ALTERNATIVE)::contains)
                .toList();
        List<String> others =
                spec.byAlternative().stream().map(ChoiceSpec.Entry::term).toList();
        return Terms.expand(List.of(entry.term()), others, levels).stream()
                .flatMap(one -> listed.stream()
                        .map(label -> new Regressor(
                                one.name() + "*" + ALTERNATIVE + "_" + label,
                                entry.term() + TIMES_ALTERNATIVE,
                                Stream.concat(
                                                one.factors().stream(),
                                                Stream.of(new Regressor.Factor(ALTERNATIVE, label)))
                                        .toList())))
                .toList();
    }

    private static String alternativeOf(Regressor one) {
        return Objects.requireNonNull(
                one.factors().get(one.factors().size() - 1).label());
    }

    private static String withoutAlternative(Regressor one) {
        return one.name().substring(0, one.name().length() - ("*" + ALTERNATIVE + "_" + alternativeOf(one)).length());
    }

    private void addByAlternative(ChoiceSpec.Entry entry, Regressor one) {
        String label = alternativeOf(one);
        String own = withoutAlternative(one);
        String base = levels.of(ALTERNATIVE).get(0);
        zeros.add(base + "." + own);
        boolean optional = entry.whole()
                && !entry.term().equals(Table.CONSTANT)
                && (label.equals(base) || cells.optOuts().contains(label));
        if (!optional || hasSlope(one, label)) {
            add(label + "." + own, entry, one);
        }
    }

    /** False where the column is always 0 for this alternative, as a car's waiting time is, or only repeats its constant. */
    private boolean hasSlope(Regressor one, String label) {
        DesignColumn column = product("", "", one);
        int own = situations.alternatives.find(label);
        var span = Arrays.stream(entries.rows())
                .filter(row -> situations.alternative[row] == own)
                .mapToDouble(column::at)
                .summaryStatistics();
        return span.getMin() < span.getMax()
                || (span.getMax() != 0
                        && spec.byAlternative().stream()
                                .noneMatch(
                                        entry -> entry.whole() && entry.term().equals(Table.CONSTANT)));
    }

    private void add(String name, ChoiceSpec.Entry entry, Regressor one) {
        expanded.add(one);
        all.add(product(name, entry.term(), one));
    }

    private DesignColumn product(String name, String term, Regressor one) {
        return new DesignColumn(
                name,
                term,
                one.factors(),
                one.factors().stream().map(this::values).toList());
    }

    private Factor values(Regressor.Factor factor) {
        String label = factor.label();
        if (label == null) {
            return factor.isConstant() ? Factor.ONE : Objects.requireNonNull(numbers.get(factor.column()));
        }
        Coded text = texts.getOrDefault(factor.column(), new Coded(situations.alternatives, situations.alternative));
        return new Factor.Dummy(text.codes, text.labels.find(label));
    }
}
