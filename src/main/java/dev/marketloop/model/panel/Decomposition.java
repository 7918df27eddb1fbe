package dev.marketloop.model.panel;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Intervals;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Matrices;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** The question {@code decomposition}: why each alternative's share moved between the first period and the last. */
record Decomposition(PanelSpec spec) implements TripsQuestion {
    private static final List<String> CHANNELS = List.of("sizes", "tastes", "trips", "entry", "exit");

    Decomposition {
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
        Sample sample = sample(inquiry);
        Trips trips = sample.trips;
        Calendar calendar = calendar(trips);
        if (calendar.periods().size() < 2) {
            throw trips.table.refuse("it has one period, so nothing has moved", "Add a later one");
        }
        double[][] shares = shares(trips, calendar);
        Answer answer = Intervals.smooth(inquiry, parameters -> {
            inquiry.progress().report(0);
            return channels(sample, calendar, parameters.get(trips.names()), inquiry.workers());
        });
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
        return answer.withNotes(
                        List.of(
                                "From period "
                                        + Spelling.printable(calendar.periods().get(0)) + " to "
                                        + Spelling.printable(calendar.periods().get(shares.length - 1))
                                        + ". It accounts for this sample's own change: intervals carry the slopes' error, and not the luck of these trips."))
                .withWarnings(warnings)
                .withPlots(plots(trips, calendar, shares, answer.value()));
    }

    private static Calendar calendar(Trips trips) {
        Table heads = trips.table.select(IntStream.range(0, trips.cells)
                .map(cell -> trips.row(trips.starts[cell]))
                .toArray());
        Ids labels = new Ids();
        int[] period = heads.ids(trips.column(PanelSpec.PERIOD), labels);
        boolean numbers = labels.labels().stream().noneMatch(label -> Double.isNaN(Decimals.parse(label)));
        List<String> periods = labels.labels().stream()
                .sorted(numbers ? Comparator.comparingDouble(Decimals::parse) : Comparator.<String>naturalOrder())
                .toList();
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
        return Matrices.plus(new double[sums.length], 1 / Arrays.stream(sums).sum(), sums);
    }

    private static Value channels(Sample sample, Calendar calendar, double[] slopes, Workers workers) {
        Trips trips = sample.trips;
        int end = calendar.periods().size() - 1;
        int count = trips.alternatives.size();
        sample.settle(slopes, workers);
        CellFit fit = CellFit.of(sample, slopes, sample.effects);

        double[][] sums = new double[CHANNELS.size()][count];
        for (int person = 0; person < calendar.first().length; person++) {
            int first = calendar.first()[person];
            int last = calendar.last()[person];
            double lately = trips.starts[last + 1] - trips.starts[last];
            add(fit, last, last, lately, sums[4]);
            if (calendar.period()[last] == end) {
                add(fit, first, last, lately, sums[0]);
                add(fit, last, first, lately, sums[1]);
                add(fit, last, last, trips.starts[first + 1] - trips.starts[first], sums[2]);
                add(fit, last, last, calendar.period()[first] == 0 ? lately : 0, sums[3]);
            }
        }
        double[][] ends = new double[2][count];
        for (int cell = 0; cell < trips.cells; cell++) {
            if (calendar.period()[cell] == 0 || calendar.period()[cell] == end) {
                add(
                        fit,
                        cell,
                        cell,
                        trips.starts[cell + 1] - trips.starts[cell],
                        ends[calendar.period()[cell] == 0 ? 0 : 1]);
            }
        }
        double[] change = Matrices.plus(normalised(ends[1]), -1, normalised(ends[0]));
        double[][] raw = Arrays.stream(sums)
                .map(sum -> Matrices.plus(normalised(ends[1]), -1, normalised(sum)))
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
                .with("first", TripsQuestion.byAlternative(trips, normalised(ends[0])))
                .with("last", TripsQuestion.byAlternative(trips, normalised(ends[1])))
                .with("raw", plain)
                .with("rescaled", rescaled);
    }

    /** Adds the mean probabilities over one cell's trips, with another's effects and alternatives. */
    private static void add(CellFit fit, int cell, int tastes, double weight, double[] sums) {
        fit.open(cell, tastes);
        for (int a = 0; a <= fit.size; a++) {
            for (int i = 0; i < fit.length; i++) {
                sums[fit.alternatives[a]] += weight / fit.length * fit.probability(a, i);
            }
        }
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
}
