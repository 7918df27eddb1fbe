package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.DesignColumn;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.LineSearch;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.optim.TrustRegion;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;

/** A finite mixture of logits. Its coordinates are each class's coefficients, and then those of its {@link ClassShares}. */
final class LatentClasses implements LogitForm {
    static final int MOST = Lanes.STRIDE;
    private static final int EM_STEPS = 20;
    private static final int PEOPLE = 32;

    private final Kernel kernel;
    private final ClassShares shares;
    private final People people;
    private final int classes;
    private final int size;
    private final int odds;
    private final List<String> names = new ArrayList<>();

    LatentClasses(Kernel kernel, int classes, List<DesignColumn> traits) {
        this.kernel = kernel;
        people = new People(kernel.design);
        this.classes = classes;
        size = kernel.size;
        odds = classes * size;
        shares = traits.isEmpty()
                ? new CommonShares(kernel.design, people, classes, odds)
                : new ClassShares(kernel.design, people, classes, odds, traits);
        for (int c = 1; c <= classes; c++) {
            for (String name : kernel.names) {
                names.add("class" + c + "." + ChoiceSpec.shortName(name));
            }
        }
        shares.slots().forEach(slot -> names.add(slot.name()));
    }

    @Override
    public Kernel kernel() {
        return kernel;
    }

    @Override
    public List<String> names() {
        return names;
    }

    @Override
    public String nameOf(int coordinate) {
        return names.get(coordinate < odds ? coordinate : coordinate + names.size() - shares.end);
    }

    @Override
    public double[] coordinates(Parameters parameters) {
        shares.check(parameters);
        return shares.coordinates(parameters.get(names));
    }

    @Override
    public double[] reported(double[] point) {
        return shares.reported(point);
    }

    @Override
    public double yardstick(int parameter, double value) {
        if (parameter >= odds) {
            return shares.yardstick(parameter, value);
        }
        double own = kernel.yardstick(parameter % size, value);
        return Double.isNaN(own) ? Math.max(Math.abs(value), 1 / kernel.scale(parameter % size)) : own;
    }

    @Override
    public Curvature at(double[] point, Workers workers) {
        return at(point, false, workers);
    }

    /** With {@code complete}, the information is that of the complete data, in which each person's class is known. */
    private Curvature at(double[] point, boolean complete, Workers workers) {
        return Curvature.sum(workers.blocks(
                people.all.size(), Math.max(PEOPLE, people.all.size() / 256), (from, to) -> {
                    PersonLikelihood history = history(point);
                    if (complete) {
                        history.straighten();
                    }
                    Curvature sum = new Curvature(point.length);
                    for (People.Person person : people.all.subList(from, to)) {
                        sum.add(person.copies() * person.weight(), person(history, person, point, complete));
                    }
                    return sum;
                }));
    }

    private Curvature person(PersonLikelihood history, People.Person person, double[] point, boolean complete) {
        int first = person.situations()[0];
        double[] prior = shares.of(point, first);
        Curvature own = new Curvature(point.length);
        history.read(person, true);
        double[] weights = new double[classes];
        own.add(posterior(history, prior, weights));
        DMatrixRMaj information = own.information();
        shares.addInformation(information, prior, first);
        for (int c = 0; c < classes; c++) {
            double[] score = new double[point.length];
            for (int k = 0; k < size; k++) {
                score[c * size + k] = history.gradient[k][c];
                for (int l = 0; l < size; l++) {
                    information.add(c * size + k, c * size + l, weights[c] * history.information(k, l)[c]);
                }
            }
            shares.score(score, prior, c, first);
            System.arraycopy(Matrices.plus(own.gradient(), weights[c], score), 0, own.gradient(), 0, score.length);
            if (!complete) {
                Matrices.addOuter(information, -weights[c], score);
            }
        }
        Matrices.addOuter(information, complete ? 0 : 1, own.gradient());
        return own;
    }

    /** Fills each class's probability given the choices that were read, and returns their log likelihood. */
    private double posterior(PersonLikelihood history, double[] prior, double[] weights) {
        double highest = Arrays.stream(history.logs, 0, classes).max().orElseThrow();
        Arrays.setAll(weights, c -> prior[c] * Portable.exp(history.logs[c] - highest));
        double total = Arrays.stream(weights).sum();
        Arrays.setAll(weights, c -> weights[c] / total);
        return highest + Portable.log(total);
    }

    @Override
    public void scores(double[] point, Scored each) {
        PersonLikelihood history = history(point);
        people.scores(person -> person(history, person, point, true).gradient(), each);
    }

    @Override
    public List<Slot> slots() {
        return Stream.concat(ParameterLayout.unbounded(names.subList(0, odds)).stream(), shares.slots().stream())
                .toList();
    }

    @Override
    public RestrictedLikelihood.Reparameterisation under(ParameterLayout layout, Setting options) {
        return shares.under(layout, options, scales(names.size()));
    }

    private double[] scales(int count) {
        return IntStream.range(0, count)
                .mapToDouble(p -> p < odds ? kernel.scale(p % size) : shares.scale(p))
                .toArray();
    }

    @Override
    public double[] start(double[] logit, int number, Workers workers, Progress progress) {
        progress.report(0);
        Draws jitter = Draws.of(number, "classes");
        double[] common = kernel.start(logit, 0);
        return expectAndMaximise(
                IntStream.range(0, shares.end)
                        .mapToDouble(
                                p -> p < odds ? common[p % size] + 0.5 * jitter.normal(p) / kernel.scale(p % size) : 0)
                        .toArray(),
                workers);
    }

    /** EM comes near a maximum, and Newton's method then reaches it, which EM would do only slowly. */
    @Override
    public Optimum search(double[] logit, int number, Workers workers, Progress progress) {
        int count = shares.end;
        TrustRegion search = new TrustRegion(scales(count), Box.of(count, Range.ALL), Newton.TOLERANCE);
        Function<double[], Curvature> likelihood = point -> {
            progress.report(0.5);
            return at(point, workers);
        };
        Optimum end = search.maximise(likelihood, start(logit, number, workers, progress));
        double[] sorted = relabelled(end.point(), any -> true);
        return Arrays.equals(sorted, end.point())
                ? end
                : search.maximise(likelihood, sorted).withIterations(end.iterations());
    }

    /** Each M step is one Newton step, halved until the likelihood rises. */
    private double[] expectAndMaximise(double[] start, Workers workers) {
        LineSearch.Trial here = LineSearch.Trial.of(point -> at(point, true, workers), start);
        for (int round = 0;
                round < EM_STEPS && Matrices.firstDependent(here.curvature().information()) < 0;
                round++) {
            LineSearch.Trial from = here;
            double[] step = Matrices.times(
                    Matrices.inverse(from.curvature().information()).orElseThrow(),
                    from.curvature().gradient());
            Optional<LineSearch.Trial> next = new LineSearch(0.5, EM_STEPS - round)
                    .backtrack(length -> Optional.of(LineSearch.Trial.of(
                                    point -> at(point, true, workers), Matrices.plus(from.point(), length, step)))
                            .filter(there ->
                                    there.curvature().value() > from.curvature().value()));
            if (next.isEmpty()) {
                break;
            }
            here = next.get();
        }
        return here.point();
    }

    /** The largest class first. */
    @Override
    public double[] relabelled(double[] point, Predicate<double[]> allowed) {
        double[] sizes = shares.mean(point);
        List<Integer> order =
                new ArrayList<>(IntStream.range(0, classes).boxed().toList());
        for (int c = 0; c < classes; c++) {
            for (int later = c + 1; later < classes; later++) {
                List<Integer> swapped = new ArrayList<>(order);
                Collections.swap(swapped, c, later);
                if (sizes[order.get(later)] > sizes[order.get(c)] + 1e-12 && allowed.test(ordered(point, swapped))) {
                    order = swapped;
                }
            }
        }
        return ordered(point, order);
    }

    @Override
    public List<double[]> relabellings(double[] point) {
        Set<List<Integer>> orders = new LinkedHashSet<>();
        List<Integer> same = IntStream.range(0, classes).boxed().toList();
        for (int c = 1; c < classes; c++) {
            List<Integer> rotated = new ArrayList<>(same);
            Collections.rotate(rotated, -c);
            orders.add(rotated);
            for (int earlier = 0; earlier < c; earlier++) {
                List<Integer> swapped = new ArrayList<>(same);
                Collections.swap(swapped, earlier, c);
                orders.add(swapped);
            }
        }
        return orders.stream().map(order -> ordered(point, order)).toList();
    }

    private double[] ordered(double[] point, List<Integer> order) {
        return IntStream.range(0, point.length)
                .mapToDouble(
                        p -> p < odds ? point[order.get(p / size) * size + p % size] : shares.ordered(point, order, p))
                .toArray();
    }

    @Override
    public Estimate annotated(Estimate estimate, double[] point, Workers workers) {
        return shares.annotated(estimate, point);
    }

    @Override
    public Predictor predictor(double[] point) {
        PersonLikelihood history = history(point);
        return (offer, sum) -> history.predict(offer, shares.of(point, offer.situation()), sum);
    }

    @Override
    public Predictor drawn(double[] point, long seed) {
        PersonLikelihood history = history(point);
        Draws draws = Draws.of(seed, "own class");
        return !people.panel
                ? predictor(point)
                : (offer, sum) -> {
                    double[] one = new double[MOST];
                    int s = offer.situation();
                    one[
                            ChoiceSampler.pick(
                                    Arrays.copyOf(shares.of(point, s), classes), draws.uniform(people.keyOf(s)))] = 1;
                    history.predict(offer, one, sum);
                };
    }

    @Override
    public Function<double[], IntFunction<List<WeightedTastes>>> posteriors(double[] anchor, Workers workers) {
        return point -> {
            PersonLikelihood history = history(point);
            return number -> List.of(new WeightedTastes(
                    history.tastes, Arrays.copyOf(posterior(history, people.all.get(number), point), MOST)));
        };
    }

    private double[] posterior(PersonLikelihood history, People.Person person, double[] point) {
        double[] weights = new double[classes];
        history.read(person, false);
        posterior(history, shares.of(point, person.situations()[0]), weights);
        return weights;
    }

    @Override
    public Table individuals(double[] point, Workers workers) {
        PersonLikelihood history = history(point);
        return people.table(
                Stream.concat(kernel.names.stream(), shares.classNames().stream())
                        .toList(),
                people.all.stream()
                        .map(person -> {
                            double[] weights = posterior(history, person, point);
                            return DoubleStream.concat(
                                            Arrays.stream(history.tastes)
                                                    .mapToDouble(lanes -> Matrices.dot(weights, lanes)),
                                            Arrays.stream(weights))
                                    .toArray();
                        })
                        .toList());
    }

    private PersonLikelihood history(double[] point) {
        boolean[] varies = new boolean[size];
        Arrays.fill(varies, true);
        PersonLikelihood history = kernel.open(varies, MOST);
        for (int p = 0; p < odds; p++) {
            history.tastes[p % size][p / size] = point[p];
        }
        return history;
    }
}
