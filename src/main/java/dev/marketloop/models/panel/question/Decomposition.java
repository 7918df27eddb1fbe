package dev.marketloop.models.panel.question;

import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.formula.Levels;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.models.panel.estimate.CellFit;
import dev.marketloop.models.panel.estimate.EffectsError;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The question {@code decomposition}: why each alternative's share moved between the first period and the last. */
public record Decomposition(PanelSpec spec) implements TripsQuestion {
    private static final List<String> CHANNELS = List.of("sizes", "tastes", "trips", "entry", "exit");

    public Decomposition {
        if (!Set.copyOf(spec.cell()).equals(Set.copyOf(PanelSpec.USUAL_CELL))) {
            throw spec.setting()
                    .get("cell")
                    .refuse(
                            "a decomposition needs an effect for each person and period",
                            "Remove 'cell', or the question");
        }
    }

    /** {@code period} is each cell's, in order of time. {@code first} and {@code last} are each person's own cells. */
    private record Calendar(List<String> periods, int[] period, int[] first, int[] last) {}

    @Override
    public Answer answer(Inquiry inquiry) {
        PanelSample sample = sample(inquiry);
        Trips trips = sample.trips;
        Calendar calendar = calendar(trips);
        if (calendar.periods().size() < 2) {
            throw trips.table.refuse("it has one period, so nothing has moved", "Add a later one");
        }
        double[][] shares = shares(trips, calendar);
        Function<Parameters, double[][]> parts = parameters -> {
            inquiry.progress().report(0);
            return parts(
                    sample,
                    calendar,
                    parameters.get(trips.names()),
                    TripsQuestion.estimator(inquiry).correctsAnswers(),
                    inquiry.workers());
        };
        double[][] people = parts.apply(inquiry.parameters());
        Value value = channels(trips, total(people));
        Answer answer = inquiry.estimate() == null || !inquiry.intervals()
                ? Answer.of(value)
                : Intervals.smooth(
                        inquiry,
                        value,
                        variances(trips, people),
                        parameters -> channels(trips, total(parts.apply(parameters))));
        List<String> warnings = new ArrayList<>();
        double[] raw = answer.value().at("raw").reals().toArray();
        int count = trips.alternatives.size();
        for (int j = 0; j < count; j++) {
            int own = j;
            double ratio = (shares[shares.length - 1][j] - shares[0][j])
                    / IntStream.range(0, CHANNELS.size())
                            .mapToDouble(c -> raw[c * count + own])
                            .sum();
            if (!(ratio > 0.5 && ratio < 2)) {
                warnings.add("The raw channels of " + Spelling.quote(trips.alternatives.get(j))
                        + " do not sum to near its change, so its rescaled ones mean little.");
            }
        }
        return answer.withNotes(List.of("From period "
                        + Spelling.printable(calendar.periods().get(0)) + " to "
                        + Spelling.printable(calendar.periods().get(shares.length - 1))
                        + (answer.intervals() == null
                                ? "."
                                : ". Intervals carry the slopes' error, and take the people as a random sample.")))
                .withWarnings(warnings)
                .withPlots(plots(trips, calendar, shares, answer.value()));
    }

    private static Calendar calendar(Trips trips) {
        Table heads = trips.table.select(IntStream.range(0, trips.cells)
                .map(cell -> trips.row(trips.starts[cell]))
                .toArray());
        Ids labels = new Ids();
        int[] period = heads.ids(trips.column(PanelSpec.PERIOD), labels);
        List<String> periods = Levels.sorted(labels.labels());
        int[] places = new int[periods.size()];
        IntStream.range(0, places.length).forEach(t -> places[labels.find(periods.get(t))] = t);
        Arrays.setAll(period, cell -> places[period[cell]]);
        Ids people = new Ids();
        int[] person = heads.ids(PanelSpec.PERSON, people);
        int[] first = new int[people.size()];
        Arrays.fill(first, -1);
        int[] last = first.clone();
        for (int cell = 0; cell < person.length; cell++) {
            int own = person[cell];
            first[own] = first[own] < 0 || period[cell] < period[first[own]] ? cell : first[own];
            last[own] = last[own] < 0 || period[cell] > period[last[own]] ? cell : last[own];
        }
        return new Calendar(periods, period, first, last);
    }

    /** By period and alternative, as chosen. */
    private static double[][] shares(Trips trips, Calendar calendar) {
        double[][] counts = new double[calendar.periods().size()][trips.alternatives.size()];
        for (int cell = 0; cell < trips.cells; cell++) {
            for (int trip = trips.starts[cell]; trip < trips.starts[cell + 1]; trip++) {
                counts[calendar.period()[cell]][trips.choice[trip]]++;
            }
        }
        return Arrays.stream(counts).map(Decomposition::normalised).toArray(double[][]::new);
    }

    private static double[] normalised(double[] sums) {
        return Matrices.times(1 / Arrays.stream(sums).sum(), sums);
    }

    /** For each person, weighted probabilities by alternative: for each channel in turn, and then for the first period and the last. */
    private static double[][] parts(
            PanelSample sample, Calendar calendar, double[] slopes, boolean corrected, Workers workers) {
        Trips trips = sample.trips;
        int end = calendar.periods().size() - 1;
        int count = trips.alternatives.size();
        CellFit.maximiseEffects(sample, slopes, workers);
        CellFit fit = CellFit.of(sample, slopes, sample.effects);
        EffectsError error = new EffectsError(fit);
        double[][] parts = new double[calendar.first().length][(CHANNELS.size() + 2) * count];
        for (int person = 0; person < parts.length; person++) {
            int first = calendar.first()[person];
            int last = calendar.last()[person];
            double early = trips.starts[first + 1] - trips.starts[first];
            double late = trips.starts[last + 1] - trips.starts[last];
            boolean atStart = calendar.period()[first] == 0;
            double atEnd = calendar.period()[last] == end ? 1 : 0;
            int[][] cells = {
                {first, last}, {last, first}, {last, last}, {last, last}, {last, last}, {first, first}, {last, last}
            };
            double[] weights = {
                atEnd * late,
                atEnd * late,
                atEnd * early,
                atStart ? atEnd * late : 0,
                late,
                atStart ? early : 0,
                atEnd * late
            };
            for (int mean = 0; mean < cells.length; mean++) {
                if (weights[mean] > 0) {
                    double[] shares = probabilities(
                            fit,
                            cells[mean][0],
                            cells[mean][1],
                            corrected && sample.kept(cells[mean][1]) ? error : null);
                    for (int a = 0; a < shares.length; a++) {
                        parts[person][mean * count + fit.alternatives[a]] = weights[mean] * shares[a];
                    }
                }
            }
        }
        return parts;
    }

    private static double[] total(double[][] people) {
        return Arrays.stream(people)
                .reduce(new double[people[0].length], (sum, person) -> Matrices.plus(sum, 1, person));
    }

    /** The variance of each number from which people are in the sample, by leaving out each in turn. */
    private static double[] variances(Trips trips, double[][] people) {
        double[] total = total(people);
        double[] centre = channels(trips, total).reals().toArray();
        double[] variances = new double[centre.length];
        for (double[] person : people) {
            double[] without =
                    channels(trips, Matrices.plus(total, -1, person)).reals().toArray();
            Arrays.setAll(
                    variances,
                    i -> variances[i]
                            + (without[i] - centre[i])
                                    * (without[i] - centre[i])
                                    * (people.length - 1)
                                    / people.length);
        }
        return variances;
    }

    private static Value channels(Trips trips, double[] sums) {
        int count = trips.alternatives.size();
        double[][] means = IntStream.range(0, CHANNELS.size() + 2)
                .mapToObj(mean -> normalised(Arrays.copyOfRange(sums, mean * count, (mean + 1) * count)))
                .toArray(double[][]::new);
        double[] first = means[CHANNELS.size()];
        double[] last = means[CHANNELS.size() + 1];
        double[] change = Matrices.plus(last, -1, first);
        double[][] raw = Arrays.stream(means, 0, CHANNELS.size())
                .map(mean -> Matrices.plus(last, -1, mean))
                .toArray(double[][]::new);
        Value.Fields plain = Value.fields();
        Value.Fields rescaled = Value.fields();
        for (int c = 0; c < raw.length; c++) {
            double[] own = raw[c];
            plain = plain.with(CHANNELS.get(c), TripsQuestion.byAlternative(trips, own));
            rescaled = rescaled.with(
                    CHANNELS.get(c),
                    TripsQuestion.byAlternative(
                            trips,
                            IntStream.range(0, count)
                                    .mapToDouble(j -> own[j]
                                            * change[j]
                                            / Arrays.stream(raw)
                                                    .mapToDouble(channel -> channel[j])
                                                    .sum())
                                    .toArray()));
        }
        return Value.fields()
                .with("first", TripsQuestion.byAlternative(trips, first))
                .with("last", TripsQuestion.byAlternative(trips, last))
                .with("raw", plain)
                .with("rescaled", rescaled);
    }

    /** The mean probabilities over one cell's trips, with another's effects and alternatives, less the bias from any {@code error} in those. */
    private static double[] probabilities(CellFit fit, int cell, int tastes, @Nullable EffectsError error) {
        if (error != null) {
            fit.open(tastes);
            fit.factor();
            error.measure();
        }
        fit.open(cell, tastes);
        double[] means = new double[fit.size + 1];
        double[] own = means.clone();
        for (int i = 0; i < fit.length; i++) {
            for (int a = 0; a <= fit.size; a++) {
                own[a] = fit.probability(a, i);
                means[a] += own[a] / fit.length;
            }
            if (error != null) {
                error.addToLevels(i, 0, own, -1.0 / fit.length, means);
            }
        }
        return means;
    }

    private static List<Exhibit> plots(Trips trips, Calendar calendar, double[][] shares, Value answer) {
        double[] x = calendar.periods().stream().mapToDouble(Decimals::parse).toArray();
        boolean numbers = Arrays.stream(x).allMatch(Double::isFinite);
        return List.of(
                new Exhibit.Curves(
                        "Shares over time",
                        numbers ? "period" : "period, counted from 1",
                        "share of trips",
                        numbers
                                ? x
                                : IntStream.rangeClosed(1, x.length)
                                        .asDoubleStream()
                                        .toArray(),
                        trips.alternatives,
                        IntStream.range(0, trips.alternatives.size())
                                .mapToObj(j -> Arrays.stream(shares)
                                        .mapToDouble(period -> period[j])
                                        .toArray())
                                .toArray(double[][]::new)),
                new Exhibit.Compared(
                        "What moved each share",
                        CHANNELS,
                        trips.alternatives,
                        trips.alternatives.stream()
                                .map(name -> CHANNELS.stream()
                                        .flatMapToDouble(channel ->
                                                answer.at("raw", channel, name).reals())
                                        .toArray())
                                .toArray(double[][]::new)));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "Why did each alternative's share move between the first period and the last? A channel's part is the last period's share, less what it would be with that channel as it was at first.",
                TableSpec.of("shares", "Predicted shares")
                        .by("alternative")
                        .column("first.*", "trips in the first period", SHARE)
                        .column("last.*", "trips in the last", SHARE),
                TableSpec.of("channels", "What moved each share")
                        .by("channel")
                        .by("alternative")
                        .column("raw.*.*", "part of the change", SHARE)
                        .column("rescaled.*.*", "rescaled to sum to the change", SHARE));
    }
}
