package dev.marketloop.study;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Model;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * One entry of a study's {@code estimators}.
 *
 * @param fitter prepares rows and fits them, with the study's spec overridden by this entry's
 * @param window the ticks to keep, or 0 for all
 * @param warmup for an {@code online} estimator, the ticks of its last exact fit; otherwise 0
 * @param condensed whether {@code online: true} is met by condensing its rows, which needs no warm-up
 * @param followsChanges whether a change of the truth in a run starts a new regime
 */
public record EstimatorEntry(
        String name,
        Setting setting,
        StudyEstimator fitter,
        int window,
        int warmup,
        boolean condensed,
        boolean followsChanges) {
    public static final List<Term> OPTIONS = List.of(
            Term.of("use", "the estimator behind a name of your own"),
            Term.of("window", "fit the last N ticks alone"),
            Term.of(
                    "online",
                    "true drops the rows after 'warmup' ticks (default 20), and renews the estimate from then on"),
            Term.of("warmup", "see 'online'"),
            Term.of(
                    "changes",
                    "follow (the default) starts a new regime when the truth changes in a run; ignore pools all ticks;"
                            + " planned also keeps from 'fit' the markets that the simulation sets apart"),
            Term.of("spec", "keys that replace the study's"));

    static final String PLANNED = "planned";

    private static final int WARMUP = 20;
    private static final int ENDLESS_WINDOW = 100;

    /** An entry of {@code estimators}, before the other entries are known. */
    record Entry(String name, Setting item, Setting options, Term used, SpecBinder binder) {}

    static Entry entry(Setting item, Model model, Setting study, Formulas formulas) {
        if (item.isMap() && item.entries().size() != 1) {
            throw item.refuse(
                    "an estimator is one name, with its options inside it", "Write - NAME, or - NAME: {window: 40}");
        }
        String name = item.isMap() ? item.entries().keySet().iterator().next() : item.text();
        Setting options = item.isMap() ? item.get(name) : item.as(Map.of());
        List<Term> known = model.description().estimators();
        if (item.isMap() && !options.get("use").given() && !Term.names(known).contains(name)) {
            throw options.refuse(
                    "there is no estimator " + Spelling.quote(name),
                    Spelling.suggest(name, Term.names(known)) + "; a name of your own needs 'use: ESTIMATOR'");
        }
        Term used = Term.find(known, options.get("use").given() ? options.get("use") : item.as(name));
        options.allow(Stream.concat(Term.names(OPTIONS).stream(), used.keys().stream())
                .toList());
        SpecBinder binder = new SpecBinder(model, study.get("spec").overlaid(options.get("spec")), study, formulas);
        SpecBinder.refuseUnused(options.get("spec").get("levels"), List.of(binder));
        return new Entry(name, item, options, used, binder);
    }

    static EstimatorEntry parse(Entry entry, Model model, Preparation preparation, Setting studyChanges) {
        String name = entry.name;
        Setting item = entry.item;
        Setting options = entry.options;
        StudyEstimator fitter = new StudyEstimator(
                entry.binder,
                specification -> specification.estimator(entry.used.name(), options),
                preparation,
                entry.binder.written().specification().describe(model.description()));
        Estimator estimator = fitter.declared().estimator();
        if (preparation.sifts() && fitter.observations().isEmpty()) {
            throw item.refuse("this estimator cannot leave observations out", "Remove 'where' and 'missing'");
        }
        int window = options.get("window").integer(1, Plan.MOST_TICKS, 0);
        boolean online = options.get("online").flag(false);
        if (window > 0 && !Estimator.NeedsHistory.allowsWindow(estimator)) {
            throw options.get("window").refuse("this estimator needs the whole history", "Remove 'window'");
        }
        Setting changes = options.get("changes");
        boolean follows = !(changes.given()
                        ? changes.choice("follow", "ignore", PLANNED)
                        : studyChanges.choice("follow", "ignore"))
                .equals("ignore");
        if (!Estimator.NeedsHistory.allowsWindow(estimator)) {
            if (follows && changes.given()) {
                throw changes.refuse("this estimator needs the whole history", "Remove 'changes'");
            }
            follows = false;
        }
        if (online && window > 0) {
            throw options.refuse("an 'online' estimator keeps no rows, so it has no 'window'", "Choose one of the two");
        }
        if (online
                && estimator instanceof Estimator.Condensing
                && !options.get("warmup").given()) {
            return new EstimatorEntry(name, item, fitter, 0, 0, true, follows);
        }
        for (String restriction : List.of("hold", "tie")) {
            if (online && options.get(restriction).given()) {
                throw options.get(restriction)
                        .refuse(
                                "an 'online' estimator cannot " + restriction + " parameters",
                                "Use 'window' in place of 'online'");
            }
        }
        if (online && Estimator.Renewable.of(estimator).isEmpty()) {
            throw options.get("online")
                    .refuse(
                            "with these options the estimator cannot be renewed from new rows alone",
                            "Use 'window' instead");
        }
        if (!online && options.get("warmup").given()) {
            throw options.get("warmup")
                    .refuse("only an online estimator warms up", "Add 'online: true', or remove 'warmup'");
        }
        return new EstimatorEntry(
                name,
                item,
                fitter,
                window,
                online ? options.get("warmup").integer(1, 1_000_000, WARMUP) : 0,
                false,
                follows);
    }

    /** Its spec before any rows are read. */
    public Specification specification() {
        return fitter.declared().binding().specification();
    }

    /** The model's own estimator, for whatever does not depend on rows. Rows must go through the {@link #fitter}. */
    public Estimator estimator() {
        return fitter.declared().estimator();
    }

    /** Its spec for the labels in these rows, refusing a parameter of the study that is no dummy of theirs. */
    public StudyEstimator.Bound boundTo(Data rows, Parameters parameters) {
        StudyEstimator.Bound bound = fitter.boundTo(fitter.levelsIn(rows));
        // The study's parameters belong to the study's spec, so they are not checked against an estimator's own.
        if (!setting.isMap() || !setting.get(name).get("spec").given()) {
            bound.binding().specification().allow(parameters);
        }
        return bound;
    }

    /** Whether it drops its rows and is renewed. A {@link #condensed} one is not, as its fits stay exact. */
    public boolean online() {
        return warmup > 0;
    }

    /** Whether this starts a new regime. Only the names of the parameters are read, never their values. */
    public boolean restartsAt(Intervention intervention) {
        return followsChanges
                && intervention.markets().isAll()
                && !changedBy(intervention).isEmpty();
    }

    /** Whether {@code fit} takes its data for the rows of the study's simulation, as an export's are. */
    public boolean followsPlan() {
        return setting.isMap() && setting.get(name).get("changes").is(PLANNED);
    }

    /** The parameters that it estimates and that this sets. */
    public List<String> changedBy(Intervention intervention) {
        return intervention.sets()
                ? intervention.value().entries().keySet().stream()
                        .filter(estimator()::estimates)
                        .toList()
                : List.of();
    }

    /** The first tick that its estimate at {@code last} rests on, by its window and these interventions. */
    public int firstTick(List<Intervention> interventions, int last) {
        return interventions.stream()
                .filter(intervention -> intervention.tick() <= last && restartsAt(intervention))
                .mapToInt(Intervention::tick)
                .reduce(window == 0 ? 1 : Math.max(1, last - window + 1), Math::max);
    }

    public boolean keepsEverything() {
        return !online() && !condensed && window == 0;
    }

    /** This choice with bounded memory, for a run that has no end. */
    public EstimatorEntry bounded() {
        if (!keepsEverything()) {
            return this;
        }
        boolean renewable = Estimator.Renewable.of(estimator()).isPresent();
        if (!renewable && !Estimator.NeedsHistory.allowsWindow(estimator())) {
            throw setting.refuse(
                    "this estimator needs every row, so it cannot run for ever", "Give simulation.ticks a number");
        }
        return new EstimatorEntry(
                name, setting, fitter, renewable ? 0 : ENDLESS_WINDOW, renewable ? WARMUP : 0, false, followsChanges);
    }
}
