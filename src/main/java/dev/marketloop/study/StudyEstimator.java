package dev.marketloop.study;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Levels;
import dev.marketloop.model.Description;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Status;
import dev.marketloop.model.TableSchema;
import dev.marketloop.model.estimate.BaseLevels;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.model.sums.SummedEstimator;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableCheck;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Prepares rows for a model's estimator, under every command: it derives columns, filters, checks, and expands the terms. It is not an
 * {@link Estimator} itself, so it cannot hide any of the estimator's optional interfaces.
 */
public final class StudyEstimator {
    /** With text columns, rows are condensed only once they are this many, as that fixes the labels. */
    private static final int ROWS_TO_FIX_LABELS = 2000;

    private final SpecBinder binder;
    private final Function<Specification, Estimator> maker;
    private final Preparation preparation;
    private final Description model;
    private final @Nullable Observations observations;
    private final Bound declared;

    /** A spec for some labels, and its estimator. */
    public record Bound(Binding binding, Estimator estimator) {}

    /** Rows that are ready for {@code bound}'s estimator, and the filter that they went through, if any. */
    private record Ready(Data data, Bound bound, @Nullable RowFilter sieve) {}

    StudyEstimator(
            SpecBinder binder, Function<Specification, Estimator> maker, Preparation preparation, Description model) {
        this.binder = binder;
        this.maker = maker;
        this.preparation = preparation;
        this.model = model;
        Binding binding = binder.declared();
        declared = new Bound(binding, maker.apply(binding.specification()));
        observations = (binding.equals(binder.written())
                        ? declared.estimator
                        : maker.apply(binder.written().specification()))
                .observations()
                .orElse(null);
    }

    /** A copy that prepares rows in the same way for another estimator. */
    public StudyEstimator leadingTo(Estimator other) {
        return new StudyEstimator(binder, specification -> other, preparation, model);
    }

    /** The spec and estimator before any rows are read, for whatever does not depend on rows. */
    public Bound declared() {
        return declared;
    }

    /** Which cells it uses, by the names that the user wrote. */
    public Optional<Observations> observations() {
        return Optional.ofNullable(observations);
    }

    /** The spec and estimator for the labels that this estimate was fitted with. */
    public Bound boundFor(Estimate estimate) {
        return boundTo(BaseLevels.levels(estimate));
    }

    public Bound boundTo(Levels levels) {
        // A model that expands its own terms keeps its own labels.
        if (!binder.expands() || levels.equals(declared.binding.levels())) {
            return declared;
        }
        Binding binding = binder.bind(levels);
        return new Bound(binding, maker.apply(binding.specification()));
    }

    /** The labels that these rows give to the spec's text columns. */
    public Levels levelsIn(Data rows) {
        return ready(rows, null).bound.binding.levels();
    }

    /** The rows as the estimator sees them. {@link #fit} gives the same result on these as on the raw rows. */
    public Data prepared(Data rows) {
        return ready(rows, null).data;
    }

    public Estimate fit(Data rows, Estimator.Fitting fitting) {
        Ready ready;
        try {
            ready = ready(rows, null);
        } catch (Levels.TooFew e) {
            if (!fromLog(rows)) {
                throw e;
            }
            return Estimate.none(Status.WAITING, String.valueOf(e.getMessage()), 0);
        }
        Estimate start = fitting.start();
        // An earlier estimate for other labels has other parameters.
        boolean suits = start == null
                || ready.bound.binding.levels().equals(Levels.NONE)
                || ready.bound.binding.levels().equals(BaseLevels.levels(start));
        Estimator.Fitting cold = new Estimator.Fitting(fitting.workers(), null, fitting.interim(), fitting.progress());
        Estimate estimate = ready.bound.binding.naming(ready.bound.estimator.fit(ready.data, suits ? fitting : cold));
        if (ready.sieve == null) {
            return estimate;
        }
        if (rows.find(Observations.CONDENSED).isPresent()) {
            return estimate.withWarnings(
                    preparation.drop()
                            ? List.of("Under 'online', 'missing: drop' leaves rows out uncounted.")
                            : List.of());
        }
        boolean renewable = Estimator.Renewable.of(declared.estimator).isPresent();
        return ready.sieve.reported(estimate, fitting.interim(), renewable);
    }

    /** Refuses broken tables as {@link #fit} would. */
    public void check(Data rows) {
        Ready ready;
        try {
            ready = ready(rows, null);
        } catch (Levels.TooFew e) {
            if (!fromLog(rows)) {
                throw e;
            }
            ready = forPart().ready(rows, null);
        }
        ready.bound.estimator.check(ready.data);
    }

    /** Such rows have no file, and later ticks may bring the labels that they lack. */
    private static boolean fromLog(Data rows) {
        return rows.tables().stream().allMatch(table -> table.source().isEmpty());
    }

    /** A copy for checking part of a sample, such as a stream's tick, whose text columns may get their other labels later. */
    public StudyEstimator forPart() {
        return new StudyEstimator(new SpecBinder(binder), maker, preparation, model);
    }

    /** The rows that {@code where} and {@code missing: drop} leave, with their derived columns, and not yet checked. */
    public Data sifted(Data rows) {
        Data derived = preparation.derive(rows, observations);
        RowFilter sieve = sieve(derived, true);
        return sieve == null ? derived : sieve.kept();
    }

    /** Whether {@code where} removes each of these rows by its own values. */
    public boolean excludes(Data rows) {
        return preparation.excludes(preparation.derive(rows, observations));
    }

    /** A filtered table's id roles, and the other columns that the estimator reads. Their text is checked for look-alikes. */
    public List<String> labelled(Table table) {
        TableSchema schema = model.tables().stream()
                .filter(one -> one.name().equals(table.name()))
                .findFirst()
                .orElseThrow();
        Collection<String> used = observations == null
                ? binder.written().specification().columns()
                : observations.part(table).used().keySet();
        return Stream.concat(
                        table.placeAnd(schema.ids().toArray(String[]::new)).stream()
                                .filter(table::hasRole),
                        used.stream()
                                .flatMap(name -> binder.written().formulas().factors(name).stream())
                                .filter(column -> !schema.values().contains(column) || !table.hasRole(column)))
                .distinct()
                .toList();
    }

    /** Whether this is a column of the spec whose cells alone show if it holds numbers or labels. */
    public boolean infersLabels(String column) {
        return binder.sources().contains(column)
                && binder.written().formulas().levels().of(column).isEmpty();
    }

    SpecBinder binder() {
        return binder;
    }

    Preparation preparation() {
        return preparation;
    }

    public TableCheck.Waivers waivers() {
        return preparation.waivers();
    }

    /** The renewal of an estimate with these parameters and labels, if the estimator has one. */
    public Optional<Renewal> renewal(List<String> parameters, Levels levels) {
        Bound bound = boundTo(levels);
        return Estimator.Renewable.of(bound.estimator)
                .map(renewal -> renewal.over(parameters, levels))
                .map(renewal -> new Renewal() {
                    @Override
                    public Increment score(Data rows, double[] point, Workers workers) {
                        return renewal.score(ready(rows, bound).data, point, workers);
                    }

                    @Override
                    public boolean wellSpecified() {
                        return renewal.wellSpecified();
                    }

                    @Override
                    public boolean restates(String warning) {
                        return renewal.restates(warning);
                    }

                    @Override
                    public Optional<Estimate> estimate(double[] point, Scores scores) {
                        return renewal.estimate(point, scores).map(bound.binding::naming);
                    }
                });
    }

    /**
     * Tables that give the same fit as these, and that stop growing when rows repeat. Emptied ones keep their columns, so that new
     * rows can be appended.
     */
    public Data condensed(Data rows) {
        Ready ready;
        try {
            ready = ready(rows, null);
        } catch (Levels.TooFew e) {
            return rows;
        }
        Levels levels = ready.bound.binding.levels();
        if (!levels.equals(Levels.NONE)
                && rows.rows() < ROWS_TO_FIX_LABELS
                && rows.find(Levels.TABLE).isEmpty()) {
            return rows;
        }
        List<Table> tables = new ArrayList<>();
        tables.add(((Estimator.Condensing) ready.bound.estimator).condensed(ready.data));
        tables.addAll(levels.equals(Levels.NONE) ? List.of() : List.of(levels.asTable()));
        own(rows).tables().forEach(table -> tables.add(table.select(new int[0])));
        return new Data(tables);
    }

    /** The estimator's sums over markets, if it has them and a game's rows need no preparing. */
    public Optional<MarketSums> marketSums() {
        return preparation.isIdle() && declared.binding.levels().equals(Levels.NONE)
                ? SummedEstimator.sumsOf(declared.estimator)
                : Optional.empty();
    }

    /** The heap that a fit takes beyond its rows, as a multiple of theirs. Filtered rows are a copy. */
    public double workspace() {
        return declared.estimator.workspace() + (preparation.isIdle() ? 0 : 1);
    }

    /** Tables that were prepared before, such as those with outcomes drawn afresh, keep their derived values. */
    private Ready ready(Data given, @Nullable Bound fixed) {
        Data data = own(given);
        if (data.tables().isEmpty()) {
            return new Ready(given, fixed == null ? declared : fixed, null);
        }
        boolean fresh = data.tables().stream().noneMatch(Table::prepared);
        data = fresh ? preparation.derive(data, observations) : data;
        RowFilter sieve = sieve(data, fresh);
        data = sieve == null ? data : sieve.kept();
        if (fresh) {
            preparation.check(data, model, this::labelled);
        }
        Bound bound = fixed != null
                ? fixed
                : given.find(Levels.TABLE).map(Levels::of).map(this::boundTo).orElse(null);
        if (bound == null) {
            bound = boundTo(binder.levelsIn(data, observations));
        } else {
            binder.refuseNewLabels(data, observations, bound.binding.levels());
        }
        List<Table> tables = new ArrayList<>(bound.binding.withRegressors(data).tables());
        given.find(Observations.CONDENSED).ifPresent(tables::add);
        return new Ready(new Data(tables), bound, sieve);
    }

    /** Null if every row stays. */
    private @Nullable RowFilter sieve(Data derived, boolean fresh) {
        if (observations == null || !(fresh ? preparation.sifts() : preparation.drop())) {
            return null;
        }
        Formulas terms = binder.written().formulas();
        return new RowFilter(derived, model, observations, preparation, terms, fresh);
    }

    /** The model's own tables, without the condensed one. */
    private static Data own(Data data) {
        return new Data(data.tables().stream()
                .filter(table -> !table.name().equals(Observations.CONDENSED)
                        && !table.name().equals(Levels.TABLE))
                .toList());
    }
}
