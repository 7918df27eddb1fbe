package dev.marketloop.model.choice;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.LineSearch;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.TrustRegion;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;

/** A finite mixture of logits. Its coordinates are each class's coefficients, and then the log odds of each later class to the first. */
final class LatentClasses implements Form {
    static final int MOST = Lanes.STRIDE;
    private static final int EM_STEPS = 20;
    private static final int PEOPLE = 32;

    private final Gaps gaps;
    private final People people;
    private final int classes;
    private final int size;
    private final int odds;
    private final List<String> names = new ArrayList<>();

    LatentClasses(Design design, int classes) {
        gaps = new Gaps(design);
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

    /** The {@code complete} information is that of data which showed each person's class. */
    private Curvature at(double[] point, boolean complete, Workers workers) {
        return Curvature.sum(workers.blocks(
                people.all.size(), Math.max(PEOPLE, people.all.size() / 256), (from, to) -> {
                    History history = history(point);
                    Curvature sum = new Curvature(point.length);
                    for (People.Person person : people.all.subList(from, to)) {
                        sum.add(person.copies() * person.weight(), person(history, person, point, complete));
                    }
                    return sum;
                }));
    }

    private Curvature person(History history, People.Person person, double[] point, boolean complete) {
        double[] shares = shares(point);
        Curvature own = new Curvature(point.length);
        history.read(person, true);
        double[] weights = new double[classes];
        own.add(posterior(history, shares, weights));
        DMatrixRMaj information = own.information();
        for (int c = 0; c < classes; c++) {
            double[] score = new double[point.length];
            for (int k = 0; k < size; k++) {
                score[c * size + k] = history.slopes[k][c];
                for (int l = 0; l < size; l++) {
                    information.add(
                            c * size + k, c * size + l, weights[c] * history.bends[Math.max(k, l)][Math.min(k, l)][c]);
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
    private double posterior(History history, double[] shares, double[] weights) {
        double highest = Arrays.stream(history.logs, 0, classes).max().orElseThrow();
        Arrays.setAll(weights, c -> shares[c] * Portable.exp(history.logs[c] - highest));
        double total = Arrays.stream(weights).sum();
        Arrays.setAll(weights, c -> weights[c] / total);
        return highest + Portable.log(total);
    }

    @Override
    public void scores(double[] point, Scored each) {
        History history = history(point);
        people.scores(person -> person(history, person, point, true).gradient(), each);
    }

    /** EM finds a hill, and Newton's method its top, which EM would only creep towards. */
    @Override
    public List<Optimum> search(double[] logit, int starts, Workers workers, Progress progress) {
        int count = names.size() - 1;
        double[] scales = IntStream.range(0, count)
                .mapToDouble(p -> p < odds ? gaps.scales[p % size] : 1)
                .toArray();
        double[] free = DoubleStream.generate(() -> Double.NEGATIVE_INFINITY)
                .limit(count)
                .toArray();
        List<Optimum> ends = new ArrayList<>();
        for (int start = 0; start < starts; start++) {
            double done = (double) start / starts;
            Function<double[], Curvature> likelihood = point -> {
                progress.report(done);
                return at(point, workers);
            };
            Draws jitter = Draws.of(start, "classes");
            double[] first = IntStream.range(0, count)
                    .mapToDouble(p -> p < odds ? logit[p % size] + 0.5 * jitter.normal(p) / scales[p] : 0)
                    .toArray();
            Optimum end = new TrustRegion(scales, Box.above(free), Newton.TOLERANCE)
                    .maximise(likelihood, expectAndMaximise(first, workers));
            double[] sorted = largestFirst(end.point());
            Optimum again = Arrays.equals(sorted, end.point())
                    ? end
                    : new TrustRegion(scales, Box.above(free), Newton.TOLERANCE).maximise(likelihood, sorted);
            ends.add(again.withIterations(end.iterations()));
        }
        return ends;
    }

    /** Each M step is one Newton step, halved until it gains. */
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

    private double[] largestFirst(double[] point) {
        IntToDoubleFunction logOdds = c -> c == 0 ? 0 : point[odds + c - 1];
        List<Integer> order = IntStream.range(0, classes)
                .boxed()
                .sorted(Comparator.comparingDouble(c -> -logOdds.applyAsDouble(c)))
                .toList();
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
                .anyMatch(p -> values[p] - values[p + 1]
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
                    one[Sampler.pick(Arrays.copyOf(shares, classes), draws.uniform(people.keyOf(s)))] = 1;
                    return one;
                });
    }

    private Predictor predictor(double[] point, IntFunction<double[]> weights) {
        History history = history(point);
        return (s, columns, pushes, response) -> {
            double[] chances = new double[columns.length];
            history.predict(columns, pushes, weights.apply(s), chances, response);
            return chances;
        };
    }

    @Override
    public Table individuals(double[] point, Workers workers) {
        History history = history(point);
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

    /** In lanes. */
    private double[] shares(double[] point) {
        double[] shares = new double[MOST];
        Arrays.setAll(shares, c -> c == 0 ? 1 : c < classes ? Portable.exp(point[odds + c - 1]) : 0);
        double total = Arrays.stream(shares).sum();
        return Arrays.stream(shares).map(share -> share / total).toArray();
    }

    private History history(double[] point) {
        boolean[] varies = new boolean[size];
        Arrays.fill(varies, true);
        History history = new History(gaps, people, varies, MOST);
        for (int p = 0; p < odds; p++) {
            history.tastes[p % size][p / size] = point[p];
        }
        return history;
    }
}
