package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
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
import dev.marketloop.numeric.special.Normal;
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
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;

/** A finite mixture of logits. Its coordinates are each class's coefficients, and then the log odds of each later class to the first. */
final class LatentClasses implements LogitForm {
    static final int MOST = Lanes.STRIDE;
    private static final int EM_STEPS = 20;
    private static final int PEOPLE = 32;

    private final DifferencedDesign gaps;
    private final People people;
    private final int classes;
    private final int size;
    private final int odds;
    private final List<String> names = new ArrayList<>();

    LatentClasses(ChoiceDesign design, int classes) {
        gaps = new DifferencedDesign(design);
        people = new People(design);
        this.classes = classes;
        size = design.size();
        odds = classes * size;
        for (int c = 1; c <= classes; c++) {
            for (String name : design.names()) {
                names.add("class" + c + "." + ChoiceSpec.shortName(name));
            }
        }
        IntStream.rangeClosed(1, classes).forEach(c -> names.add("share.class" + c));
    }

    @Override
    public List<String> names() {
        return names;
    }

    @Override
    public String nameOf(int coordinate) {
        return names.get(coordinate < odds ? coordinate : coordinate + 1);
    }

    @Override
    public double[] coordinates(Parameters parameters) {
        double[] given = parameters.get(names);
        double total = Arrays.stream(given, odds, given.length).sum();
        names.subList(odds, given.length)
                .forEach(name -> parameters.require(
                        name,
                        share -> share > 0 && Math.abs(total - 1) < 0.01,
                        "is not one of positive shares that add up to 1",
                        "Correct the classes' shares"));
        return coordinates(given);
    }

    private double[] coordinates(double[] given) {
        return IntStream.range(0, given.length - 1)
                .mapToDouble(p -> p < odds ? given[p] : Portable.log(given[p + 1] / given[odds]))
                .toArray();
    }

    @Override
    public double[] reported(double[] point) {
        return DoubleStream.concat(Arrays.stream(point, 0, odds), Arrays.stream(shares(point), 0, classes))
                .toArray();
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
                    Curvature sum = new Curvature(point.length);
                    for (People.Person person : people.all.subList(from, to)) {
                        sum.add(person.copies() * person.weight(), person(history, person, point, complete));
                    }
                    return sum;
                }));
    }

    private Curvature person(PersonLikelihood history, People.Person person, double[] point, boolean complete) {
        double[] shares = shares(point);
        Curvature own = new Curvature(point.length);
        history.read(person, true);
        double[] weights = new double[classes];
        own.add(posterior(history, shares, weights));
        DMatrixRMaj information = own.information();
        for (int c = 0; c < classes; c++) {
            double[] score = new double[point.length];
            for (int k = 0; k < size; k++) {
                score[c * size + k] = history.gradient[k][c];
                for (int l = 0; l < size; l++) {
                    information.add(
                            c * size + k,
                            c * size + l,
                            weights[c] * history.information[Math.max(k, l)][Math.min(k, l)][c]);
                }
            }
            for (int e = 1; e < classes; e++) {
                score[odds + e - 1] = (e == c ? 1 : 0) - shares[e];
                if (c > 0) {
                    information.add(odds + c - 1, odds + e - 1, shares[c] * score[odds + e - 1]);
                }
            }
            System.arraycopy(Matrices.plus(own.gradient(), weights[c], score), 0, own.gradient(), 0, score.length);
            if (!complete) {
                Matrices.addOuter(information, -weights[c], score);
            }
        }
        Matrices.addOuter(information, complete ? 0 : 1, own.gradient());
        return own;
    }

    /** Fills each class's probability given the choices that were read, and returns their log likelihood. */
    private double posterior(PersonLikelihood history, double[] shares, double[] weights) {
        double highest = Arrays.stream(history.logs, 0, classes).max().orElseThrow();
        Arrays.setAll(weights, c -> shares[c] * Portable.exp(history.logs[c] - highest));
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
        return IntStream.range(0, names.size())
                .mapToObj(k -> Slot.within(names.get(k), k < odds ? Range.ALL : Range.open(0, 1, 1e-9)))
                .toList();
    }

    /** The first free share, and any that are tied to it, take what the others leave. */
    @Override
    public RestrictedLikelihood.Reparameterisation under(ParameterLayout layout, Setting options) {
        int[] free = IntStream.range(odds, names.size()).filter(layout::isFree).toArray();
        double[] given = layout.start(new double[names.size()]);
        double room = 1
                - IntStream.range(odds, names.size())
                        .filter(k -> !layout.isFree(k))
                        .mapToDouble(k -> given[k])
                        .sum();
        if (free.length == 0 ? Math.abs(room) > 1e-9 : room < 1e-9) {
            throw options.get("hold")
                    .refuse("the classes' shares cannot add up to 1", "Hold all but one, at less than 1 in total");
        }
        ParameterLayout searched = layout.holding(k -> free.length > 0 && k == free[0], new double[names.size()]);
        if (searched.size() == 0) {
            throw options.get("hold")
                    .refuse("the shares add up to 1, so nothing is left to estimate", "Free a parameter");
        }
        int[] rest = Arrays.stream(free).filter(k -> !searched.isFree(k)).toArray();
        return new RestrictedLikelihood.Reparameterisation(
                searched,
                searched.box(),
                searched.restrict(scales(names.size())),
                point -> {
                    double[] values = searched.values(point);
                    double left = room
                            - Arrays.stream(free).mapToDouble(k -> values[k]).sum();
                    Arrays.stream(rest).forEach(k -> values[k] = left / rest.length);
                    return coordinates(values);
                },
                values -> {
                    double total =
                            Arrays.stream(free).mapToDouble(k -> values[k]).sum();
                    double[] scaled = values.clone();
                    Arrays.stream(free).forEach(k -> scaled[k] *= room / total);
                    return searched.point(scaled);
                });
    }

    private double[] scales(int count) {
        return IntStream.range(0, count)
                .mapToDouble(p -> p < odds ? gaps.scales[p % size] : 1)
                .toArray();
    }

    @Override
    public double[] start(double[] logit, int number, Workers workers, Progress progress) {
        progress.report(0);
        Draws jitter = Draws.of(number, "classes");
        return expectAndMaximise(
                IntStream.range(0, names.size() - 1)
                        .mapToDouble(
                                p -> p < odds ? logit[p % size] + 0.5 * jitter.normal(p) / gaps.scales[p % size] : 0)
                        .toArray(),
                workers);
    }

    /** EM comes near a maximum, and Newton's method then reaches it, which EM would do only slowly. */
    @Override
    public Optimum search(double[] logit, int number, Workers workers, Progress progress) {
        int count = names.size() - 1;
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
        double[] shares = shares(point);
        List<Integer> order =
                new ArrayList<>(IntStream.range(0, classes).boxed().toList());
        for (int c = 0; c < classes; c++) {
            for (int later = c + 1; later < classes; later++) {
                List<Integer> swapped = new ArrayList<>(order);
                Collections.swap(swapped, c, later);
                if (shares[order.get(later)] > shares[order.get(c)] + 1e-12 && allowed.test(ordered(point, swapped))) {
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
        IntToDoubleFunction logOdds = c -> c == 0 ? 0 : point[odds + c - 1];
        return IntStream.range(0, point.length)
                .mapToDouble(p -> p < odds
                        ? point[order.get(p / size) * size + p % size]
                        : logOdds.applyAsDouble(order.get(p - odds + 1)) - logOdds.applyAsDouble(order.get(0)))
                .toArray();
    }

    @Override
    public Estimate annotated(Estimate estimate, double[] point, Workers workers) {
        DMatrixRMaj spread = ((Estimate.Covariance) estimate.uncertainty()).matrix();
        double[] values = estimate.point();
        boolean close = IntStream.range(odds, values.length - 1)
                .anyMatch(p -> Math.abs(values[p] - values[p + 1])
                        < Normal.Z95
                                * Math.sqrt(spread.get(p, p) + spread.get(p + 1, p + 1) - 2 * spread.get(p, p + 1)));
        return estimate.withWarnings(close ? List.of(ClassLabels.MAY_SWAP) : List.of());
    }

    @Override
    public Predictor predictor(double[] point) {
        double[] shares = shares(point);
        return predictor(point, s -> shares);
    }

    @Override
    public Predictor drawn(double[] point, long seed) {
        double[] shares = shares(point);
        Draws draws = Draws.of(seed, "own class");
        return !people.panel
                ? predictor(point)
                : predictor(point, s -> {
                    double[] one = new double[MOST];
                    one[ChoiceSampler.pick(Arrays.copyOf(shares, classes), draws.uniform(people.keyOf(s)))] = 1;
                    return one;
                });
    }

    private Predictor predictor(double[] point, IntFunction<double[]> weights) {
        PersonLikelihood history = history(point);
        return (s, columns, columnChanges, response) -> {
            double[] probabilities = new double[columns.length];
            history.predict(columns, columnChanges, weights.apply(s), probabilities, response);
            return probabilities;
        };
    }

    @Override
    public Table individuals(double[] point, Workers workers) {
        PersonLikelihood history = history(point);
        return people.table(
                Stream.concat(gaps.design.names().stream(), names.stream().skip(odds))
                        .toList(),
                people.all.stream()
                        .map(person -> {
                            double[] weights = new double[classes];
                            history.read(person, false);
                            posterior(history, shares(point), weights);
                            return DoubleStream.concat(
                                            Arrays.stream(history.tastes)
                                                    .mapToDouble(lanes -> Matrices.dot(weights, lanes)),
                                            Arrays.stream(weights))
                                    .toArray();
                        })
                        .toList());
    }

    /** The class shares, padded with zeros to a fixed length. */
    private double[] shares(double[] point) {
        double[] shares = new double[MOST];
        Arrays.setAll(shares, c -> c == 0 ? 1 : c < classes ? Portable.exp(point[odds + c - 1]) : 0);
        double total = Arrays.stream(shares).sum();
        return Arrays.stream(shares).map(share -> share / total).toArray();
    }

    private PersonLikelihood history(double[] point) {
        boolean[] varies = new boolean[size];
        Arrays.fill(varies, true);
        PersonLikelihood history = new PersonLikelihood(gaps, people, varies, MOST);
        for (int p = 0; p < odds; p++) {
            history.tastes[p % size][p / size] = point[p];
        }
        return history;
    }
}
